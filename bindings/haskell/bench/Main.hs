-- | The cost of a small query through the idiomatic layer, beside the same query from C.
module Main (main) where

import Control.Monad (foldM, replicateM, unless, (<$!>))
import Foreign.C (CInt (..))
import GHC.Clock (getMonotonicTime)
import Text.Printf (printf)

import Tyeq

foreign import ccall safe "solve_in_c" solveInC :: CInt -> IO CInt

queries :: Int
queries = 200000

solveInHaskell :: IO Int
solveInHaskell = withContext $ \cx -> do
  [int, optional] <- mapM (constructor cx) ["Int", "Maybe"]
  (f, h, a) <- (,,) <$> family cx "F" 1 <*> family cx "H" 2 <*> rigid cx "a"
  (bs, cs) <- (,) <$> replicateM 97 (rigid cx "b") <*> replicateM 89 (rigid cx "c")
  let branch solved (b, c) = withScope cx $ do
        mapM_ (assume cx) [a ~~ List b, Call f [b] ~~ App optional c, Call h [a, c] ~~ int]
        let wanted = Tuple [Call f [b], Call h [List b, c]] ~~ Tuple [App optional c, int]
        (+ solved) . fromEnum . (== Solved) . verdict <$!> solve cx ([] |- [wanted])
  foldM branch 0 (take queries (zip (cycle bs) (cycle cs)))

-- | Nanoseconds for each query.
timed :: IO Int -> IO Double
timed run = do
  start <- getMonotonicTime
  solved <- run
  end <- getMonotonicTime
  unless (solved == queries) (fail "a query was not solved")
  pure ((end - start) * 1e9 / fromIntegral queries)

main :: IO ()
main = do
  rounds <- replicateM 7 ((,) <$> timed (fromIntegral <$> solveInC (fromIntegral queries)) <*> timed solveInHaskell)
  let (c, haskell) = (minimum (map fst rounds), minimum (map snd rounds))
  printf "C: %.0f ns   Haskell: %.0f ns   ratio: %.2f\n" c haskell (haskell / c)
