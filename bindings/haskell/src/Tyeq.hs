-- | Solves type equalities with type families.
--
-- Declare symbols in a 'Context', build ordinary Haskell values of 'Type', and 'solve' a 'Query'.
-- Running out of a budget is a 'Verdict'; bad input throws a 'TyeqError' and changes nothing. Any
-- number of threads may share a context, one call at a time, and 'fork' gives one its own. With
-- the threaded runtime an asynchronous exception, such as that of @timeout@, stops a solve.
--
-- "Tyeq.Inference" adds @forall@, recovery, kept bindings, matching and retraction.
module Tyeq
  ( -- * Contexts
    Context, newContext, withContext, closeContext, fork, withScope, withRegion, assume
  , Options, defaultOptions, setOptions
  , infer, evidence, compactProofs, checkProofs, unfold, maxSteps, maxMemory
  , TyeqError, errorKind, errorMessage, errorTags, ErrorKind (..)
    -- * Types
  , Type (Con, Rigid, Flexible, BuiltIn, Number, Text, App, Call, List, (:->), Tuple)
  , BuiltIn (..), apps, Symbol, symbolName, Family, familyName
  , constructor, rigid, flexible, showType
    -- * Families
  , family, injective, trustFamily, addInstance, closeFamily, computeFamily, EquationId
    -- * Numbers and strings
  , Operation (..), operation, familyOperation, Outcome (..), outcome, setOutcomes
    -- * Queries
  , Tag, Equality (..), (~~), tagged, Query (..), (|-), Wanted (..), Implication (..), implication
  , solve, normalise, reduce, dump
    -- * Answers
  , Answer, verdict, cut, steps, bindings, residuals, conflicts, coercions, reduced
  , normalGivens, normalWanteds, substitute
  , Verdict (..), Limit (..), Reason (..)
  , Residual, residualEquality, residualWanted, residualWithin, reason, culprit
  , Conflict, clash, isCycle, isArithmetic, conflictWithin, causes, Input (..), GivenId
  , Coercion, coercionId, step, Step (..), expandCompute
  ) where

import Tyeq.Answer
import Tyeq.Ask
import Tyeq.Context
import Tyeq.Evaluated
import Tyeq.Query
import Tyeq.Type
