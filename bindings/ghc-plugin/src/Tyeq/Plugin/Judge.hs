{-# LANGUAGE TupleSections #-}

-- | Whether an equality follows from some givens, in tyeq's terms alone.
module Tyeq.Plugin.Judge (Finding (..), judge, forcedBy, guessed, simplified) where

import Control.Monad (foldM, mfilter)
import qualified Data.IntSet as IntSet
import Data.List (delete, find, nub, sortOn)
import qualified Data.Map.Strict as Map
import Data.Maybe (catMaybes)
import Data.Set (Set)
import qualified Data.Set as Set

import Tyeq
import Tyeq.Plugin.Oracle
import Tyeq.Plugin.Translate (isCall, isFlexible, parts)

data Finding
  = -- | With nothing bound, by the givens with these tags, if these conditions hold too.
    Holds (Set Tag) [Equality]
  | Fails
  | Unknown

-- | Each given has a tag of its own. If conditions are allowed, each says that a partial operation is
-- defined, as @1 <= n@ does for @n - 1@. Someone else may be able to prove that. A condition is a
-- comparison, and a comparison gets conditions only for its own parts.
judge :: Context -> Oracle -> Bool -> [Equality] -> Equality -> IO Finding
judge context oracle mayAssume premises goal@(Equality left right _) = do
  answers <- underConsistent oracle premises [goal]
  case answers of
    _ | Just answer <- find isProof answers -> pure (holding ([], answer))
    [answer] | verdict answer == Refuted -> pure Fails
    [answer] | mayAssume -> assuming [] answer
    _ -> pure Unknown
  where
    ask conditions = oracle (conditions ++ premises |- [goal])

    assuming :: [Equality] -> Answer -> IO Finding
    assuming conditions answer
      | isProof answer = holding <$> foldM dropSpare (conditions, answer) (drop 1 conditions)
      | null (bindings answer), length conditions < mostConditions = do
          atMost <- operation context OpAtMost
          let isComparison = or [f == atMost | Call f _ <- [left, right]]
              suspects = [culprit residual | residual <- residuals answer, reason residual == Undefined]
              own = reverse (parts left ++ parts right)
          found <- concat <$> mapM (definedness context) (if isComparison && not (null suspects) then own else suspects)
          case filter (`notElem` (goal : conditions)) found of
            new : _ -> ask (new : conditions) >>= maybe (pure Unknown) (assuming (new : conditions))
            [] -> pure Unknown
      | otherwise = pure Unknown

    holding (conditions, answer) = Holds (givensUsed answer) conditions

    dropSpare :: ([Equality], Answer) -> Equality -> IO ([Equality], Answer)
    dropSpare before@(conditions, _) one = do
      found <- ask (delete one conditions)
      pure (maybe before (delete one conditions,) (mfilter isProof found))

mostConditions, mostParts :: Int
mostConditions = 8
mostParts = 16

isProof :: Answer -> Bool
isProof answer = verdict answer == Solved && null (bindings answer)

-- | The tags of the givens that an answer's proofs mention. Steps are shared, so each is looked at once.
givensUsed :: Answer -> Set Tag
givensUsed = Set.fromList . go IntSet.empty . catMaybes . coercions
  where
    go _ [] = []
    go seen (c : rest) | coercionId c `IntSet.member` seen = go seen rest
    go seen (c : rest) = [tag | Given _ tag <- [step c]] ++ go (IntSet.insert (coercionId c) seen) (below (step c) ++ rest)

    below :: Step -> [Coercion]
    below one = case one of
      Sym c -> [c]
      Trans c d -> [c, d]
      AppCong c d -> [c, d]
      FamilyCong _ cs -> cs
      LeftOf c -> [c]
      RightOf c -> [c]
      ByLaw _ cs _ -> cs
      ForallCong c -> [c]
      _ -> []

-- | The condition under which an application of a built-in family has a value.
definedness :: Context -> Type -> IO [Equality]
definedness context (Call f arguments) = do
  (which, atMost, true) <- (,,) <$> familyOperation context f <*> operation context OpAtMost <*> outcome context OutcomeTrue
  pure . map (\sides -> Call atMost sides ~~ true) $ case (which, arguments) of
    (Just OpSubtract, [a, b]) -> [[b, a]]
    (Just partial, _ : _) | partial `elem` [OpDiv, OpMod, OpLog2] -> [[Number 1, last arguments]]
    _ -> []
definedness _ _ = pure []

-- | Givens that contradict each other come with no proof. So in a branch that cannot be reached, the
-- question is put to a few parts of them, each of which leaves a cause of the contradiction out.
underConsistent :: Oracle -> [Equality] -> [Equality] -> IO [Answer]
underConsistent oracle whole asked = go mostParts [whole]
  where
    go tries (premises : rest) | tries > 0 = do
      found <- oracle (premises |- asked)
      case found of
        Just answer | verdict answer == Inaccessible -> do
          let culprits = [tag | conflict <- conflicts answer, (FromGiven _, tag) <- causes conflict]
          (answer :) <$> go (tries - 1) ([[e | e@(Equality _ _ own) <- premises, own /= tag] | tag <- culprits] ++ rest)
        Just answer | verdict answer == Solved -> pure [answer]
        _ -> maybe id (:) found <$> go (tries - 1) rest
    go _ _ = pure []

-- | The bindings that some equalities force together.
forcedBy :: Oracle -> [Equality] -> [Equality] -> IO [(Symbol, Type)]
forcedBy oracle premises goals = concatMap (Map.toList . bindings) . take 1 . reverse <$> underConsistent oracle premises goals

-- | A value that makes a goal hold for its one flexible variable, though others may too. The values that
-- are tried are the arguments of the families in sight.
guessed :: Oracle -> [Equality] -> Equality -> IO [(Symbol, Type)]
guessed oracle premises goal = case nub [v | Flexible v <- inside goal] of
  [v] -> foldr (try v) (pure []) (take mostParts (nub candidates))
  _ -> pure []
  where
    inside (Equality s t _) = parts s ++ parts t
    candidates = [x | Call _ xs <- concatMap inside (goal : premises), x <- xs, not (any isFlexible (parts x))]
    try v value others = do
      answer <- oracle (premises |- [Flexible v ~~ value, goal])
      if any ((== Solved) . verdict) answer then pure [(v, value)] else others

-- | A type with fewer applications of families, or fewer different ones, for which a proof has yet to be
-- found. One gives way to a value with no family and no new variable, or else to the least one that is
-- equal to it. The oracle has to be in infer mode.
simplified :: Context -> Oracle -> [Equality] -> Type -> IO Type
simplified context oracle premises whole = do
  unknowns <- mapM (const (flexible context "value")) calls
  found <- oracle (premises |- zipWith (~~) unknowns calls)
  pure (replace [(call, substitute answer unknown) | Just answer <- [found], (call, unknown) <- zip calls unknowns] whole)
  where
    calls = sortOn (length . filter isCall . parts) (take mostParts (nub (filter isCall (parts whole))))

    replace :: [(Type, Type)] -> Type -> Type
    replace values t = case (lookup t values, t) of
      (Just value, _)
        | all (`elem` parts t) (filter isVariable (parts value)) -> value
        | Just (least, _) <- find ((== value) . snd) values, least /= t -> least
      (_, App f x) -> App (replace values f) (replace values x)
      (_, Call f xs) -> Call f (map (replace values) xs)
      _ -> t

    isVariable (Rigid _) = True
    isVariable t = isFlexible t
