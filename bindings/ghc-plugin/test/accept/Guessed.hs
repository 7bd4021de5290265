{-# LANGUAGE DataKinds, KindSignatures, NoStarIsType, TypeOperators #-}
{-# OPTIONS_GHC -fplugin-opt=Tyeq.Plugin:guess #-}

-- | With no columns any number of rows would do, so the rows of a flat grid have to be guessed.
module Main (main, turned) where

import Data.Proxy
import GHC.TypeLits

data Flat (n :: Nat) = Flat
data Grid (rows :: Nat) (columns :: Nat) = Grid

cut :: Proxy columns -> Flat (rows * columns) -> Grid rows columns
cut _ Flat = Grid

byColumns :: Grid rows columns -> Flat (columns * rows)
byColumns Grid = Flat

turned :: Proxy columns -> Flat (rows * columns) -> Flat (columns * rows)
turned columns = byColumns . cut columns

main :: IO ()
main = pure ()
