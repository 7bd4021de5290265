{-# LANGUAGE DataKinds, KindSignatures, TypeOperators #-}
{-# OPTIONS_GHC -fplugin=GHC.TypeLits.Extra.Solver #-}

-- | Only the other plugin knows that @used <= Max used other@. Given that, tyeq proves the rest.
module Main (main, padded) where

import GHC.TypeLits
import GHC.TypeLits.Extra (Max)

data Slots (n :: Nat) = Slots

both :: Slots n -> Slots m -> Slots (n + m)
both Slots Slots = Slots

padded :: Slots other -> Slots used -> Slots (Max used other - used) -> Slots (Max used other)
padded _ = both

main :: IO ()
main = pure ()
