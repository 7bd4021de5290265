{-# LANGUAGE DataKinds, GADTs, KindSignatures, NoStarIsType, TypeOperators #-}
-- GHC cannot see that a vector of a positive length is not empty.
{-# OPTIONS_GHC -Wno-incomplete-patterns #-}

-- | Sized vectors and matrices.
module Main (main) where

import Control.Monad (unless)
import GHC.TypeLits

infixr 5 :>

data Vec (n :: Nat) a where
  Nil :: Vec 0 a
  (:>) :: a -> Vec n a -> Vec (n + 1) a

list :: Vec n a -> [a]
list Nil = []
list (x :> xs) = x : list xs

append :: Vec n a -> Vec m a -> Vec (n + m) a
append Nil ys = ys
append (x :> xs) ys = x :> append xs ys

rest :: Vec (n + 1) a -> Vec n a
rest (_ :> xs) = xs

backwards :: Vec n a -> Vec n a
backwards = go Nil
  where
    go :: Vec i a -> Vec j a -> Vec (j + i) a
    go done Nil = done
    go done (x :> xs) = go (x :> done) xs

-- | The last two branches cannot be reached, and their wanteds follow from a part of their givens.
pairs :: Vec n a -> Vec n b -> Vec n (a, b)
pairs Nil Nil = Nil
pairs (x :> xs) (y :> ys) = (x, y) :> pairs xs ys
pairs Nil (_ :> ys) = append Nil (undefined :> pairs undefined ys)
pairs (_ :> _) Nil = Nil

flatten :: Vec rows (Vec columns a) -> Vec (rows * columns) a
flatten Nil = Nil
flatten (row :> rows) = append row (flatten rows)

-- | The length of the inner call's result is found from @m + 1 ~ n@.
shorter :: (1 <= n) => Vec n a -> Vec (n - 1) a
shorter = rest

third :: Vec (n + 3) a -> Vec n a
third = rest . rest . rest

main :: IO ()
main = unless (results == [[3, 2, 1], [1, 2, 3, 2, 3, 4], [2, 3], [], [2, 4, 6]]) (fail (show results))
  where
    v = 1 :> 2 :> 3 :> Nil :: Vec 3 Int
    results =
      [ list (backwards v), list (flatten (v :> append (rest v) (4 :> Nil) :> Nil)), list (shorter v), list (third v)
      , map (uncurry (+)) (list (pairs v v)) ]
