-- | Tells a handle from another that has the same number.
--
-- The library gives a number out again after a release, and unrelated contexts use the same numbers.
-- So a context cuts its numbers into ranges, each with an /era/ that no other range has had. A value
-- carries the era of its handle, and is good just where its number still lies in that era.
--
-- A fork, and the end of a region, start a new era at the first number that is free.
module Tyeq.Era (Handle (..), Sort (..), Eras, firstEras, nextEras, stamp, holds) where

import Data.IORef
import qualified Data.IntMap.Strict as IntMap
import Data.Word (Word32)
import Foreign.Ptr (Ptr, nullPtr)
import System.IO.Unsafe (unsafePerformIO)

import Tyeq.Raw

data Handle = Handle {handleNumber :: !Word32, handleEra :: !Int} deriving (Eq, Ord)

instance Show Handle where showsPrec precedence = showsPrec precedence . handleNumber

-- | Each sort of handle is numbered on its own, from 1.
data Sort = Types | Families | Equations

-- | For each sort, the era that starts after so many handles.
data Eras = Eras !(IntMap.IntMap Int) !(IntMap.IntMap Int) !(IntMap.IntMap Int)

latest :: IORef Int
latest = unsafePerformIO (newIORef 0)
{-# NOINLINE latest #-}

newEra :: IO Int
newEra = atomicModifyIORef' latest (\era -> (era + 1, era + 1))

firstEras :: IO Eras
firstEras = (\ranges -> Eras ranges ranges ranges) . IntMap.singleton 0 <$> newEra

-- | Starts an era for all that the context makes from now on.
nextEras :: Ptr RawContext -> Eras -> IO Eras
nextEras cx (Eras types families equations) = do
  era <- newEra
  let after ranges count = IntMap.insert count era (fst (IntMap.split count ranges))
      probing ranges probe = after ranges <$> countFrom (fmap (== TYEQ_OK) . probe . fromIntegral) (fst (IntMap.findMax ranges))
  next <-
    Eras . after types . fromIntegral <$> tyeqTypeCount cx
      <*> probing families (\handle -> tyeqFamilyArity cx handle nullPtr)
      <*> probing equations (\handle -> tyeqEquationParts cx handle nullPtr nullPtr nullPtr)
  next `seq` next <$ tyeqErrorClear cx

-- | The highest number that exists, found by walking from a guess.
countFrom :: (Int -> IO Bool) -> Int -> IO Int
countFrom exists guess = exists (guess + 1) >>= \found -> if found then countFrom exists (guess + 1) else down guess
  where
    down :: Int -> IO Int
    down 0 = pure 0
    down count = exists count >>= \found -> if found then pure count else down (count - 1)

-- | A number that the context has just given, with its era.
stamp :: Eras -> Sort -> Word32 -> Handle
stamp (Eras types families equations) sort number =
  Handle number (maybe 0 snd (IntMap.lookupLT (fromIntegral number) ranges))
  where
    ranges = case sort of
      Types -> types
      Families -> families
      Equations -> equations
{-# INLINE stamp #-}

holds :: Eras -> Sort -> Handle -> Bool
holds eras sort handle = stamp eras sort (handleNumber handle) == handle
{-# INLINE holds #-}
