-- | The equalities that would settle each of GHC's constraints.
module Tyeq.Plugin.Attempt (Attempt (..), Task (..), Reading (..), readProblem, holds) where

import Control.Monad (zipWithM)
import qualified Data.IntSet as IntSet
import qualified Data.Map.Strict as Map
import Data.Maybe (isJust, isNothing, listToMaybe)

import Tyeq
import qualified Tyeq.Plugin.Ghc as Ghc
import Tyeq.Plugin.Symbols
import Tyeq.Plugin.Translate

-- | One way to prove a wanted.
data Attempt = Attempt
  { constraint :: Ghc.Constraint
  , -- | For a class constraint, the one that it may be equal to.
    source :: Maybe Ghc.Source
  , -- | Whether the wanted holds only if the goal does.
    isNeeded :: Bool
  , goal :: Equality
  }

-- | The ways to prove a wanted, in order. If none works, a class constraint with a family in it may still
-- be made simpler, so it comes with its whole type, in which nothing is flexible.
data Task = Task [Attempt] (Maybe (Ghc.Constraint, Type))

data Reading = Reading
  { -- | Each given equality, with a tag that is not 0.
    premises :: [(Ghc.Constraint, Equality)]
  , -- | For each wanted that tyeq might help with.
    tasks :: [Task]
  , -- | Those of GHC's hints. One may force bindings, and one from a functional dependency is an error
    -- unless it is settled.
    hinted :: [Attempt]
  }

readProblem :: Symbols -> Ghc.Problem -> IO Reading
readProblem symbols problem
  | all null (wanted ++ hints) && all isNothing wholes = pure (Reading [] [] [])
  | otherwise = do
      assumed <- zipWithM (\tag -> fmap (tagged tag) . equality InGiven) [1 ..] givenSides
      let worthwhile = fmap (filter (isWorthAsking assumed)) . mapM (\(attempt, sides) -> attempt <$> equality inWanted sides)
          task some whole = Task <$> worthwhile some <*> mapM (mapM (translate symbols InGiven)) whole
      Reading (zip equalGivens assumed)
        <$> (filter (\(Task some whole) -> not (null some) || isJust whole) <$> zipWithM task wanted wholes)
        <*> (filter isNeeded <$> worthwhile (concat hints))
  where
    (wanted, hints) = (map ways (Ghc.asked problem), map ways (Ghc.hints problem))
    wholes = map simplifiable (Ghc.asked problem)
    simplifiable one = listToMaybe [(one, t) | Ghc.Class _ t <- [Ghc.claim one], Ghc.holdsFamily t, Ghc.maySimplify one]
    claims = [(given, Ghc.claim given) | given <- Ghc.assumed problem]
    (equalGivens, givenSides) = unzip [(given, (s, t)) | (given, Ghc.Equal s t) <- claims]
    dictionaries = Map.fromListWith (++) [(cls, [(given, t)]) | (given, Ghc.Class cls t) <- claims]
    inWanted = InWanted (IntSet.fromList (concat [Ghc.variablesOf s ++ Ghc.variablesOf t | (s, t) <- givenSides]))

    ways :: Ghc.Constraint -> [(Equality -> Attempt, (Ghc.Type, Ghc.Type))]
    ways one = case Ghc.claim one of
      Ghc.Equal s t -> [(Attempt one Nothing True, (s, t))]
      Ghc.Coercible s t -> [(Attempt one Nothing False, (s, t))]
      Ghc.Class cls t ->
        [ (Attempt one (Just (Ghc.Supplied given)) False, (s, t))
        | (given, s) <- Map.findWithDefault [] cls dictionaries, given `Ghc.maySupply` one ]
      Ghc.Other -> []

    equality :: Place -> (Ghc.Type, Ghc.Type) -> IO Equality
    equality place (s, t) = (~~) <$> translate symbols place s <*> translate symbols place t

-- | Whether some part of an equality passes a test.
holds :: (Type -> Bool) -> Equality -> Bool
holds test (Equality s t _) = any test (parts s) || any test (parts t)

-- | With no family in sight, GHC has found all that there is to find. And a goal that is not needed is
-- of use only if it can hold with nothing bound.
isWorthAsking :: [Equality] -> Attempt -> Bool
isWorthAsking assumed attempt = any (holds isCall) (goal attempt : assumed) && (isNeeded attempt || mayHold left right)
  where
    Equality left right _ = goal attempt
    mayHold (App f x) (App g y) = mayHold f g && mayHold x y
    mayHold s t = s == t || isCall s || isCall t || (isGiven s && not (isFlexible t)) || (isGiven t && not (isFlexible s))
    isGiven t = case t of
      Rigid _ -> any (holds (== t)) assumed
      _ -> False
