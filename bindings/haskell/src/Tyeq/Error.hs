-- | What a refused call throws.
module Tyeq.Error (TyeqError (..), ErrorKind (..), refuse, decode) where

import Control.Exception
import Data.Word (Word32, Word64)

data ErrorKind
  = BadArgument | BadHandle | BadArity | BadEquation | BadScope | OverLimit | BadProof | BadSyntax | Internal
  | BadFunction
  | -- | From a later library.
    UnknownError
  deriving (Eq, Show, Enum, Bounded)

{-# COMPLETE BadArgument, BadHandle, BadArity, BadEquation, BadScope, OverLimit, BadProof, BadSyntax, Internal,
  BadFunction #-}

-- | A refused call. The context is as it was before it.
data TyeqError = TyeqError
  { errorKind :: ErrorKind
  , errorMessage :: String
  , -- | Of the equations or equalities at fault, the refused one first.
    errorTags :: [Word64]
  }
  deriving (Eq, Show)

instance Exception TyeqError where displayException = errorMessage

refuse :: ErrorKind -> String -> IO a
refuse kind message = throwIO (TyeqError kind message [])

-- | The constructor for a code that counts from 1. The last must be the one for unknown codes.
decode :: (Enum a, Bounded a) => Word32 -> a
decode code = last (zipWith const [minBound ..] [0 .. code - 1])
