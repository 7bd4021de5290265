{-# LANGUAGE DataKinds, TypeFamilies, TypeOperators, UndecidableInstances #-}

-- | GHC is stuck on this at once. tyeq gets past the comparison, and then its budget has to end it.
module Runaway where

import Data.Proxy
import GHC.TypeLits

type family Spin (order :: Ordering) :: Nat where
  Spin 'GT = Spin 'GT

spin :: Proxy n -> Proxy (Spin (CmpNat (n + 1) n)) -> Proxy 0
spin _ = id -- error
