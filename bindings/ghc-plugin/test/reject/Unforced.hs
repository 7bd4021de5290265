{-# LANGUAGE DataKinds, FlexibleContexts, FlexibleInstances, GADTs, KindSignatures, MultiParamTypeClasses #-}
{-# LANGUAGE NoStarIsType, TypeOperators, UndecidableInstances #-}

-- | Nothing is guessed, and neither a binding nor a simpler constraint is offered for ever.
module Unforced where

import Data.Proxy
import GHC.TypeLits

data Equal a b where Equal :: Equal a a

lower :: Proxy (n + 1) -> Proxy n
lower _ = Proxy

split :: Proxy columns -> Proxy rows -> Proxy (rows * columns) -> ()
split _ _ _ = ()

guess :: Proxy c -> Proxy r -> Proxy (r * c) -> ()
guess columns _ = split columns Proxy -- error

empty :: Proxy 0 -> ()
empty none = lower none `seq` () -- error

perhaps :: Proxy n -> ()
perhaps some = lower some `seq` () -- error

deep :: Proxy n -> Proxy (n - 1 - 1 - 1 - 1 - 1 - 1 + 6) -> Proxy n
deep _ = id -- error

untouchable :: Equal a Int -> Proxy (n + 2) -> Proxy n -> ()
untouchable proof wide _ = (\found -> case proof of Equal -> length [wide, raise found] `seq` ()) Proxy -- error

raise :: Proxy n -> Proxy (n + 1)
raise _ = Proxy

class Countdown (n :: Nat) (from :: Nat) where
  countdown :: Proxy n -> Proxy from -> ()
  countdown _ _ = ()

instance {-# OVERLAPPING #-} Countdown n 0
instance Countdown n (n + from - n - 1) => Countdown n from

long :: Proxy n -> Proxy 9 -> ()
long = countdown -- error
