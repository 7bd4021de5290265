-- | Solves type equalities with type families.
--
-- Declare symbols in a 'Context', build ordinary Haskell values of 'Type', and 'solve' a 'Query'.
-- Running out of a budget is a 'Verdict'; bad input throws a 'TyeqError' and changes nothing. So does a
-- type from a region that has ended, or from an unrelated context.
--
-- Threads may share a context. They take turns, and a whole scope or region is one turn. 'fork' gives
-- a thread its own. With the threaded runtime an asynchronous exception, such as that of @timeout@,
-- stops a solve.
--
-- "Tyeq.Inference" adds @forall@, recovery, kept bindings, matching and retraction. "Tyeq.Inspect" adds
-- residual queries, traces, tags on symbols, and the codes of a later library.
module Tyeq
  ( -- * Contexts
    Context, newContext, withContext, closeContext, fork, withScope, withRegion, assume
  , Options, defaultOptions, setOptions
  , infer, evidence, compactProofs, checkProofs, unfold, maxSteps, maxMemory
  , TyeqError, errorKind, errorMessage, errorTags
  , ErrorKind
      ( BadArgument, BadHandle, BadArity, BadEquation, BadScope, OverLimit, BadProof, BadSyntax, Internal
      , BadFunction )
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
  , Verdict (Solved, Stuck, Refuted, Inaccessible, Limited, Reduced, Normal), Limit (Steps, Memory, Cancelled)
  , Reason
      ( RigidVariable, NoEquation, Waiting, Cut, Untouchable, Escape, Infer, Recursive, Arithmetic, Undefined
      , Nonlinear, Allowance, HoldsForall, ForallBodies )
  , Residual, residualEquality, residualWanted, residualWithin, reason, culprit
  , Conflict, clash, isCycle, isArithmetic, conflictWithin, causes
  , Input (FromGiven, FromWanted, FromEquation), GivenId
  , Coercion, coercionId, step, expandCompute
  , Step
      ( Refl, Sym, Trans, Given, Hole, Axiom, AppCong, FamilyCong, LeftOf, RightOf, Compute, Evaluate, ByLaw
      , ForallCong )
  ) where

import Tyeq.Answer
import Tyeq.Ask
import Tyeq.Context
import Tyeq.Declare
import Tyeq.Error
import Tyeq.Evaluated
import Tyeq.Options
import Tyeq.Query
import Tyeq.Scope
import Tyeq.Type
