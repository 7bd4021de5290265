{-# LANGUAGE NamedFieldPuns #-}

-- | Decides what to tell GHC about the constraints that it is left with.
--
-- A wanted counts as proved only if it holds with nothing bound. Bindings go to GHC as hints, which it
-- takes where it may touch the variable, and then it asks again. So no proof rests on a binding.
--
-- Whatever is sent to GHC comes back if GHC cannot solve it. So that this ends, a variable is hinted
-- at only twice, a condition's own conditions are smaller than it is, and a class constraint is
-- simplified at most three times in a row.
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

data Solver = Solver {symbols :: Symbols, mayGuess :: Bool, oracle, inferring :: Oracle, hintCounts :: IORef (Map Symbol Int)}

newSolver :: Symbols -> Bool -> (Bool -> Oracle) -> IO (Ghc.Problem -> IO Ghc.Reply)
newSolver known guesses ask = reply . Solver known guesses (ask False) (ask True) <$> newIORef Map.empty

reply :: Solver -> Ghc.Problem -> IO Ghc.Reply
reply solver@Solver {symbols} problem = do
  Reading {premises, tasks, hinted} <- readProblem symbols problem
  let assumed = map snd premises
  if null tasks && null hinted
    then pure (Ghc.Reply [] [] [])
    else do
      catchUp symbols (Ghc.known problem)
      findings <- catMaybes <$> mapM (perform solver assumed) tasks
      settled <- catMaybes <$> mapM (firstProof solver assumed . pure) (filter (not . holds isFlexible . goal) hinted)
      toGhc <- restore symbols
      let proof (attempt, Holds tags conditions) =
            Ghc.Proof (constraint attempt) (source attempt) [given | (given, Equality _ _ tag) <- premises, tag `Set.member` tags]
              <$> mapM (\(Equality s t _) -> (,) <$> toGhc s <*> toGhc t) conditions
          proof _ = Nothing
      forced <- bindingsOf solver problem assumed ([attempt | (attempt, Unknown) <- findings, isNeeded attempt] ++ hinted)
      let proofs = mapMaybe proof (findings ++ [found | found@(_, Holds _ []) <- settled])
      pure (Ghc.Reply proofs forced [constraint attempt | (attempt, Fails) <- findings, isNeeded attempt])

perform :: Solver -> [Equality] -> Task -> IO (Maybe (Attempt, Finding))
perform solver@Solver {symbols, inferring} assumed (Task attempts whole) = do
  found <- firstProof solver assumed attempts
  case (found, whole) of
    (Just (_, Holds {}), _) -> pure found
    (_, Nothing) -> pure found
    (_, Just (wanted, old)) -> do
      new <- simplified (context symbols) inferring assumed old
      toGhc <- restore symbols
      firstProof solver assumed
        [ Attempt wanted (Just (Ghc.Simpler simpler)) False (new ~~ old)
        | new /= old, Just simpler <- [toGhc new], Ghc.Class _ original <- [Ghc.claim wanted], not (Ghc.sameType simpler original) ]

-- | The first attempt that holds, or else the last.
firstProof :: Solver -> [Equality] -> [Attempt] -> IO (Maybe (Attempt, Finding))
firstProof _ _ [] = pure Nothing
firstProof solver@Solver {symbols, oracle} assumed (attempt : rest) = do
  finding <- judge (context symbols) oracle (isNothing (source attempt)) assumed (goal attempt)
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
