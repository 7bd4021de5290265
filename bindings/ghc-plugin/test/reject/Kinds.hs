{-# LANGUAGE AllowAmbiguousTypes, DataKinds, FlexibleContexts, PolyKinds, TypeFamilies, TypeOperators #-}

-- | What would hold if kinds, or GHC's order of equations or of strings, were lost on the way.
module Kinds where

import Data.Kind (Type)
import Data.Proxy
import Data.Type.Bool (If)
import GHC.TypeLits

type family Wraps (t :: Type) :: Bool where
  Wraps (f (a :: Type)) = 'True
  Wraps t = 'False

kindless :: Proxy (Wraps (If (n <=? n + n) (Proxy 8) Int)) -> Proxy 'True
kindless = id -- error

type family IsZero (n :: Nat) :: Bool where
  IsZero 0 = 'True
  IsZero n = 'False

hasty :: Proxy (IsZero (n + m)) -> Proxy 'False
hasty = id -- error

-- | GHC itself says @'GT@.
nul :: Proxy (CmpSymbol (If (n <=? n + n) "\0" "") "a") -> Proxy 'LT
nul = id -- error

otherDictionary :: KnownNat (n + 1) => Proxy n -> Proxy (n + 2) -> Integer
otherDictionary _ = natVal -- error
