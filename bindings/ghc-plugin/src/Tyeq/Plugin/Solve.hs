{-# LANGUAGE NamedFieldPuns #-}

-- | Decides what to tell GHC about the constraints that it is left with.
--
-- A wanted counts as proved only if it holds with nothing bound. Bindings go to GHC as hints, which it
-- takes where it may touch the variable, and then it asks again. So no proof rests on a binding.
--
-- Whatever is sent to GHC comes back if GHC cannot solve it. So that this ends, a variable is hinted
-- at only twice, and a condition's own conditions are smaller than it is.
module Tyeq.Plugin.Solve (newSolver) where

import Control.Monad (filterM, guard)
import Data.IORef
import Data.List (find)
import Data.Map.Strict (Map)
import qualified Data.Map.Strict as Map
import Data.Maybe (catMaybes, isNothing, mapMaybe)
import qualified Data.Set as Set

import Tyeq
import Tyeq.Plugin.Attempt
import qualified Tyeq.Plugin.Ghc as Ghc
import Tyeq.Plugin.Judge
import Tyeq.Plugin.Oracle
import Tyeq.Plugin.Symbols
import Tyeq.Plugin.Theory
import Tyeq.Plugin.Translate

data Solver = Solver {symbols :: Symbols, mayGuess :: Bool, oracle :: Oracle, hintCounts :: IORef (Map Symbol Int)}

newSolver :: Symbols -> Bool -> Oracle -> IO (Ghc.Problem -> IO Ghc.Reply)
newSolver known guesses ask = reply . Solver known guesses ask <$> newIORef Map.empty

reply :: Solver -> Ghc.Problem -> IO Ghc.Reply
reply solver@Solver {symbols} problem = do
  Reading {premises, attempts, hinted} <- readProblem symbols problem
  let assumed = map snd premises
  if null attempts && null hinted
    then pure (Ghc.Reply [] [] [])
    else do
      catchUp symbols (Ghc.known problem)
      findings <- catMaybes <$> mapM (firstProof solver assumed) attempts
      toGhc <- restore symbols
      let proof (attempt, Holds tags conditions) =
            Ghc.Proof (constraint attempt) (supplier attempt) [given | (given, Equality _ _ tag) <- premises, tag `Set.member` tags]
              <$> mapM (\(Equality s t _) -> (,) <$> toGhc s <*> toGhc t) conditions
          proof _ = Nothing
      forced <- bindingsOf solver problem assumed ([attempt | (attempt, Unknown) <- findings, isNeeded attempt] ++ hinted)
      pure (Ghc.Reply (mapMaybe proof findings) forced [constraint attempt | (attempt, Fails) <- findings, isNeeded attempt])

-- | The first attempt that holds, or else the last.
firstProof :: Solver -> [Equality] -> [Attempt] -> IO (Maybe (Attempt, Finding))
firstProof _ _ [] = pure Nothing
firstProof solver@Solver {symbols, oracle} assumed (attempt : rest) = do
  finding <- judge (context symbols) oracle (isNothing (supplier attempt)) assumed (goal attempt)
  case (finding, rest) of
    (Holds {}, _) -> pure (Just (attempt, finding))
    (_, []) -> pure (Just (attempt, finding))
    _ -> firstProof solver assumed rest

-- | The bindings that some goals force together, and that are news to GHC.
bindingsOf :: Solver -> Ghc.Problem -> [Equality] -> [Attempt] -> IO [(Ghc.Constraint, Ghc.Type, Ghc.Type)]
bindingsOf Solver {symbols, mayGuess, oracle, hintCounts} problem assumed unproved = do
  forced <- if null open then pure [] else forcedBy oracle assumed (map goal open)
  found <- if mayGuess && null forced then Map.toList . Map.fromList . concat <$> mapM (guessed oracle assumed . goal) open else pure forced
  toGhc <- restore symbols
  let hint (bound, value) = do
        (v, t) <- (,) <$> toGhc (Flexible bound) <*> toGhc value
        cause <- find (holds (== Flexible bound) . goal) open
        guard (Ghc.kindOf v `Ghc.sameType` Ghc.kindOf t && not (any (Ghc.sameType v) sides))
        Just (bound, (constraint cause, v, t))
  map snd <$> filterM (isDue . fst) (mapMaybe hint found)
  where
    open = filter (holds isFlexible . goal) unproved
    -- GHC has had its chance with a variable that stands alone on one side of an equality.
    sides = concat [[s, t] | Ghc.Equal s t <- map Ghc.claim (Ghc.asked problem ++ Ghc.hints problem)]

    isDue :: Symbol -> IO Bool
    isDue bound = do
      modifyIORef' hintCounts (Map.insertWith (+) bound 1)
      (<= 2) . Map.findWithDefault 0 bound <$> readIORef hintCounts
