-- | What is left of a query after an answer.
module Tyeq.Remainder (remainder) where

import Data.Bifunctor (second)
import qualified Data.IntMap.Strict as IntMap
import Data.List (mapAccumL)
import qualified Data.Map.Strict as Map
import qualified Data.Set as Set

import Tyeq.Query
import Tyeq.Type

-- | The query that @tyeq_residual_query@ makes, from the bindings, the promoted variables and the
-- residuals. The last two each come with the number of their implication.
remainder :: Map.Map Symbol Type -> [(Type, Int)] -> [(Equality, Int)] -> Query -> Query
remainder values moved left = snd . within 0
  where
    -- Also gives the number of the last implication inside this one.
    within :: Int -> Query -> (Int, Query)
    within here query = second rebuild (mapAccumL nested here [inner | Under inner <- wanteds query])
      where
        rebuild inners = Query (map applied (givens query)) (map Want (residualsOf here) ++ concat inners)

    nested :: Int -> Implication -> (Int, [Wanted])
    nested before inner = second rebuild (within (before + 1) (body inner))
      where
        binders = filter stays (flexibleBinders inner) ++ arrivalsOf (before + 1)
        rebuild rest = [Under inner {flexibleBinders = binders, body = rest} | not (null (wanteds rest))]

    applied :: Equality -> Equality
    applied (Equality s t tag) = Equality (rewrite (`Map.lookup` values) s) (rewrite (`Map.lookup` values) t) tag

    stays :: Type -> Bool
    stays = (`Set.notMember` Set.fromList (map fst moved ++ map Flexible (Map.keys values)))

    residualsOf = grouped left
    arrivalsOf = grouped moved

-- | The items of each implication, in order.
grouped :: [(a, Int)] -> Int -> [a]
grouped items = flip (IntMap.findWithDefault []) (IntMap.fromListWith (++) [(key, [item]) | (item, key) <- reverse items])
