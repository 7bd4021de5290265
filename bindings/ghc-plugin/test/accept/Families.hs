{-# LANGUAGE AllowAmbiguousTypes, DataKinds, PolyKinds, RankNTypes, TemplateHaskell, TypeFamilies #-}
{-# LANGUAGE NoStarIsType, ScopedTypeVariables, TypeOperators, UndecidableInstances #-}

-- | Open and closed families, with arithmetic inside them and around them.
module Main (main, counted, kinded, early, late, chained, loopy, strings, polymorphic, recast) where

import Data.Kind (Type)
import Data.Proxy
import Data.Type.Bool (If)
import GHC.TypeLits

type family Count (xs :: [k]) :: Nat where
  Count '[] = 0
  Count (_ ': xs) = 1 + Count xs

counted :: Proxy (If (n <=? n + 1) (Count (a ': b ': xs)) 0) -> Proxy (Count xs + 2)
counted = id

type family Wraps (t :: Type) :: Bool where
  Wraps (f (a :: Type)) = 'True
  Wraps t = 'False

-- | Only the kind of its argument keeps the first equation from matching.
kinded :: Proxy (Wraps (If (n <=? n + n) (Proxy 8) Int)) -> Proxy 'False
kinded = id

type family Size (a :: Type) :: Nat
type instance Size Bool = 1

early :: Proxy (Size (If (n <=? 2 * n) Bool Int) + n) -> Proxy (n + 1)
early = id

pure []

-- The plugin has met the family before this instance.
type instance Size Int = 64

late :: Proxy (Size (If (n + 1 <=? n) Bool Int) + n) -> Proxy (n + 64)
late = id

data Outer
data Inner
data Unmet
type instance Size Outer = Size Inner
type instance Size Inner = 3
type instance Size Unmet = 0

-- | Only an equation leads to the second instance, and nothing leads to the third.
chained :: Proxy (Size (If (n <=? n + 1) Outer Int) + n) -> Proxy (n + 3)
chained = id

type family Next (n :: Nat) :: Nat

loopy :: (n ~ (Next n + 1)) => Proxy (Next (1 + Next n) + 2) -> Proxy (n + 1)
loopy = id

strings :: Proxy (AppendSymbol "a" (If (n <=? n + 1) "b" "c")) -> Proxy "ab"
strings = id

polymorphic :: Proxy '(n, m) -> ((forall a. a -> Proxy (n + m)) -> ()) -> (forall a. a -> Proxy (m + n)) -> ()
polymorphic _ use poly = use poly <> use poly

data Sized (n :: Nat)

{- HLINT ignore recast "Redundant seq" -}
-- | The sums are in kinds, and the type of the first argument of @seq@ has to wait for them.
recast :: forall a b (v :: Sized (a + 1)). (a + 1) ~ (b + 1) => Proxy '(a, b, v) -> ()
recast _ = (Proxy :: Proxy (v :: Sized (1 + b))) `seq` ()

main :: IO ()
main = pure ()
