{-# LANGUAGE DataKinds, FlexibleContexts, GADTs, KindSignatures, NoStarIsType, ScopedTypeVariables #-}
{-# LANGUAGE TypeApplications, TypeOperators #-}

-- | Bit widths, and class constraints that differ from a given only by arithmetic.
module Main (main) where

import Control.Monad (unless)
import Data.Coerce (coerce)
import Data.Proxy
import GHC.TypeLits

newtype Bits (n :: Nat) = Bits Integer

width :: forall n. KnownNat n => Bits n -> Integer
width _ = natVal (Proxy @n)

join :: Bits n -> Bits m -> Bits (n + m)
join (Bits high) (Bits low) = Bits (high + low)

swapped :: KnownNat (n + m) => Bits n -> Bits m -> Integer
swapped x y = width (join y x)

-- | The dictionary for the second given is the one that fits.
doubled :: (KnownNat (n + 1), KnownNat (2 * n)) => Bits n -> Integer
doubled x = width (join x x) * 100 + width (join (Bits 0 :: Bits 1) x)

halves :: Bits n -> (Bits (Div n 2), Bits (n - Div n 2))
halves (Bits x) = (Bits x, Bits 0)

rejoined :: Bits n -> Bits n
rejoined = uncurry join . halves

bytes :: (Mod n 8 ~ 0) => Bits (8 * Div n 8) -> Bits n -> Bits n
bytes x _ = x

widen :: (n <= m) => Bits n -> Bits m
widen (Bits x) = Bits x

chained :: forall a b c. (a <= b, b + 1 <= c) => Proxy b -> Bits a -> Bits c
chained _ x = widen (join (Bits 0 :: Bits 1) x)

newtype Wrapped f (n :: Nat) = Wrapped (f n)

unwrapped :: Proxy '(a, b) -> Wrapped f (a + b) -> f (b + a)
unwrapped _ = coerce

main :: IO ()
main = unless (results == [8, 604, 5, 16, 9, 8]) (fail (show results))
  where
    (three, five) = (Bits 0 :: Bits 3, Bits 0 :: Bits 5)
    results =
      [ swapped three five, doubled three, width (rejoined five), width (bytes (Bits 0) (Bits 0 :: Bits 16))
      , width (chained (Proxy @4) three :: Bits 9), width (unwrapped (Proxy @'(3, 5)) (Wrapped (join three five))) ]
