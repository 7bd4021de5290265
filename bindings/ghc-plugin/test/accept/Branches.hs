{-# LANGUAGE DataKinds, GADTs, KindSignatures, TypeOperators #-}
{-# OPTIONS_GHC -Wredundant-constraints -Wno-incomplete-patterns #-}

-- | A proof holds only where its givens do, and GHC has to know which those are.
module Main (main, restored) where

import Control.Monad (unless)
import Data.Proxy
import Data.Type.Bool (If)
import GHC.TypeLits

data Sign (n :: Nat) where
  Zero :: Sign 0
  Positive :: Sign (n + 1)

data Lists = Lists [Int] [Int] [Int]
data Payload n = Payload !(If (1 <=? n) Lists Int) | Missing

-- | If the match on @Lists@ were moved out of the loop, it would take an @Int@ for a pointer.
firsts :: (Int -> Sign n) -> Payload n -> [Int] -> [[Int]]
firsts sign (Payload payload) = map $ \i -> case sign i of
  Zero -> [i]
  Positive -> case payload of Lists first _ _ -> first
firsts _ Missing = const []
{-# NOINLINE firsts #-}

-- | The constraint is not redundant.
restored :: (1 <= n) => Proxy n -> Proxy (n - 1 + 1)
restored = id

main :: IO ()
main = unless (sum (map sum (firsts (const Zero) (Payload 123456789) [1 .. 1000000])) == 500000500000) (fail "wrong sum")
