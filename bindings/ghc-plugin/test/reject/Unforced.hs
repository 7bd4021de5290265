{-# LANGUAGE DataKinds, GADTs, KindSignatures, NoStarIsType, TypeOperators #-}

-- | Nothing is guessed, and a binding that GHC cannot take is not offered for ever.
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
