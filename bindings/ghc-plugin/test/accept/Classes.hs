{-# LANGUAGE ConstraintKinds, DataKinds, FlexibleContexts, FlexibleInstances, FunctionalDependencies, GADTs #-}
{-# LANGUAGE PolyKinds, TypeFamilies, TypeOperators, UndecidableInstances #-}

-- | Classes, and other constraints that are not equalities.
module Main (main, dependent, abstract, checked) where

import Control.Monad (unless)
import Data.Kind (Constraint)
import Data.Proxy
import GHC.TypeLits

data Holds c = c => Holds

class Element whole part | whole -> part, part -> whole where
  element :: whole -> part

instance Element [a] (Maybe a) where
  element _ = Nothing

-- | The instance matches only once the sums are written alike.
dependent :: Proxy '(a, b) -> [Proxy (a + b)] -> Maybe (Proxy (b + a))
dependent _ = element

abstract :: c n => Proxy '(c, n) -> Holds (c (n + 1 - 1))
abstract _ = Holds

type family Check (fits :: Bool) :: Constraint where
  Check 'True = ()
  Check 'False = TypeError ('Text "too small")

checked :: Proxy n -> Holds (Check (1 <=? n + 1))
checked _ = Holds

gap :: Proxy n -> Proxy (n + 3 - n) -> Integer
gap _ = natVal

main :: IO ()
main = unless (gap (Proxy :: Proxy 4) Proxy == 3) (fail "wrong dictionary")
