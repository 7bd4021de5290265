{-# LANGUAGE PatternSynonyms #-}

-- | The whole of @tyeq.h@, name for name. That header says what each call means and who owns what.
--
-- A call whose time depends on the size of a type or a theory is a @safe@ import, so that other
-- threads and the collector go on meanwhile. All the others are @unsafe@, which is far cheaper.
-- Every call that may reach a computed family's function or its destructor is @safe@.
module Tyeq.Raw where

import Data.Word (Word32, Word64)
import Foreign.C.Types (CChar, CSize (..))
import Foreign.Ptr (FunPtr, Ptr)

-- * Objects and handles

data RawContext
data RawQuery
data RawAnswer
data RawCanceller
data RawText
data RawScript

type RawType = Word32
type RawFamily = Word32
type RawEquation = Word32
type RawGiven = Word32
type RawWanted = Word32
type RawImplication = Word32
type RawCoercion = Word32
type RawStatus = Word32

type RawCompute = Ptr RawContext -> Ptr RawType -> CSize -> Ptr () -> IO RawType
type RawDestroy = Ptr () -> IO ()

-- * Codes

pattern TYEQ_ABI_VERSION :: Word32
pattern TYEQ_ABI_VERSION = 2

pattern TYEQ_OPTION_INFER, TYEQ_OPTION_EVIDENCE, TYEQ_OPTION_TRACE, TYEQ_OPTION_UNFOLD,
  TYEQ_OPTION_MAX_STEPS, TYEQ_OPTION_MAX_MEMORY, TYEQ_OPTION_COMPACT, TYEQ_OPTION_RECOVER,
  TYEQ_OPTION_IMPREDICATIVE :: Word32
pattern TYEQ_OPTION_INFER = 1
pattern TYEQ_OPTION_EVIDENCE = 2
pattern TYEQ_OPTION_TRACE = 3
pattern TYEQ_OPTION_UNFOLD = 4
pattern TYEQ_OPTION_MAX_STEPS = 5
pattern TYEQ_OPTION_MAX_MEMORY = 6
pattern TYEQ_OPTION_COMPACT = 7
pattern TYEQ_OPTION_RECOVER = 8
pattern TYEQ_OPTION_IMPREDICATIVE = 9

pattern TYEQ_KIND_CONSTRUCTOR, TYEQ_KIND_BUILT_IN, TYEQ_KIND_NUMBER, TYEQ_KIND_STRING,
  TYEQ_KIND_RIGID, TYEQ_KIND_FLEXIBLE, TYEQ_KIND_APPLY, TYEQ_KIND_FAMILY, TYEQ_KIND_FORALL,
  TYEQ_KIND_BOUND :: Word32
pattern TYEQ_KIND_CONSTRUCTOR = 1
pattern TYEQ_KIND_BUILT_IN = 2
pattern TYEQ_KIND_NUMBER = 3
pattern TYEQ_KIND_STRING = 4
pattern TYEQ_KIND_RIGID = 5
pattern TYEQ_KIND_FLEXIBLE = 6
pattern TYEQ_KIND_APPLY = 7
pattern TYEQ_KIND_FAMILY = 8
pattern TYEQ_KIND_FORALL = 9
pattern TYEQ_KIND_BOUND = 10

pattern TYEQ_OPERATION_ADD, TYEQ_OPERATION_MULTIPLY, TYEQ_OPERATION_POWER, TYEQ_OPERATION_MAX,
  TYEQ_OPERATION_MIN, TYEQ_OPERATION_SUBTRACT, TYEQ_OPERATION_DIV, TYEQ_OPERATION_MOD,
  TYEQ_OPERATION_LOG2, TYEQ_OPERATION_AT_MOST, TYEQ_OPERATION_CMP_NAT, TYEQ_OPERATION_CMP_SYMBOL,
  TYEQ_OPERATION_APPEND_SYMBOL :: Word32
pattern TYEQ_OPERATION_ADD = 1
pattern TYEQ_OPERATION_MULTIPLY = 2
pattern TYEQ_OPERATION_POWER = 3
pattern TYEQ_OPERATION_MAX = 4
pattern TYEQ_OPERATION_MIN = 5
pattern TYEQ_OPERATION_SUBTRACT = 6
pattern TYEQ_OPERATION_DIV = 7
pattern TYEQ_OPERATION_MOD = 8
pattern TYEQ_OPERATION_LOG2 = 9
pattern TYEQ_OPERATION_AT_MOST = 10
pattern TYEQ_OPERATION_CMP_NAT = 11
pattern TYEQ_OPERATION_CMP_SYMBOL = 12
pattern TYEQ_OPERATION_APPEND_SYMBOL = 13

pattern TYEQ_OUTCOME_TRUE, TYEQ_OUTCOME_FALSE, TYEQ_OUTCOME_LESS, TYEQ_OUTCOME_EQUAL,
  TYEQ_OUTCOME_GREATER :: Word32
pattern TYEQ_OUTCOME_TRUE = 1
pattern TYEQ_OUTCOME_FALSE = 2
pattern TYEQ_OUTCOME_LESS = 3
pattern TYEQ_OUTCOME_EQUAL = 4
pattern TYEQ_OUTCOME_GREATER = 5

pattern TYEQ_QUESTION_SOLVE, TYEQ_QUESTION_NORMALISE, TYEQ_QUESTION_REDUCE, TYEQ_QUESTION_KEEP,
  TYEQ_QUESTION_MATCH :: Word32
pattern TYEQ_QUESTION_SOLVE = 1
pattern TYEQ_QUESTION_NORMALISE = 2
pattern TYEQ_QUESTION_REDUCE = 3
pattern TYEQ_QUESTION_KEEP = 4
pattern TYEQ_QUESTION_MATCH = 5

pattern TYEQ_SOLVED, TYEQ_STUCK, TYEQ_REFUTED, TYEQ_INACCESSIBLE, TYEQ_LIMIT, TYEQ_REDUCED,
  TYEQ_NORMAL, TYEQ_MATCHED, TYEQ_APART :: Word32
pattern TYEQ_SOLVED = 1
pattern TYEQ_STUCK = 2
pattern TYEQ_REFUTED = 3
pattern TYEQ_INACCESSIBLE = 4
pattern TYEQ_LIMIT = 5
pattern TYEQ_REDUCED = 6
pattern TYEQ_NORMAL = 7
pattern TYEQ_MATCHED = 8
pattern TYEQ_APART = 9

pattern TYEQ_LIMIT_STEPS, TYEQ_LIMIT_MEMORY, TYEQ_LIMIT_CANCELLED :: Word32
pattern TYEQ_LIMIT_STEPS = 1
pattern TYEQ_LIMIT_MEMORY = 2
pattern TYEQ_LIMIT_CANCELLED = 3

pattern TYEQ_STUCK_RIGID, TYEQ_STUCK_NO_EQUATION, TYEQ_STUCK_WAITING, TYEQ_STUCK_CUT,
  TYEQ_STUCK_UNTOUCHABLE, TYEQ_STUCK_ESCAPE, TYEQ_STUCK_INFER, TYEQ_STUCK_RECURSIVE,
  TYEQ_STUCK_ARITHMETIC, TYEQ_STUCK_UNDEFINED, TYEQ_STUCK_NONLINEAR, TYEQ_STUCK_ALLOWANCE,
  TYEQ_STUCK_IMPREDICATIVE, TYEQ_STUCK_FORALL :: Word32
pattern TYEQ_STUCK_RIGID = 1
pattern TYEQ_STUCK_NO_EQUATION = 2
pattern TYEQ_STUCK_WAITING = 3
pattern TYEQ_STUCK_CUT = 4
pattern TYEQ_STUCK_UNTOUCHABLE = 5
pattern TYEQ_STUCK_ESCAPE = 6
pattern TYEQ_STUCK_INFER = 7
pattern TYEQ_STUCK_RECURSIVE = 8
pattern TYEQ_STUCK_ARITHMETIC = 9
pattern TYEQ_STUCK_UNDEFINED = 10
pattern TYEQ_STUCK_NONLINEAR = 11
pattern TYEQ_STUCK_ALLOWANCE = 12
pattern TYEQ_STUCK_IMPREDICATIVE = 13
pattern TYEQ_STUCK_FORALL = 14

pattern TYEQ_INPUT_GIVEN, TYEQ_INPUT_WANTED, TYEQ_INPUT_EQUATION :: Word32
pattern TYEQ_INPUT_GIVEN = 1
pattern TYEQ_INPUT_WANTED = 2
pattern TYEQ_INPUT_EQUATION = 3

pattern TYEQ_STEP_REFL, TYEQ_STEP_SYM, TYEQ_STEP_TRANS, TYEQ_STEP_GIVEN, TYEQ_STEP_HOLE,
  TYEQ_STEP_AXIOM, TYEQ_STEP_APPLY, TYEQ_STEP_FAMILY, TYEQ_STEP_LEFT, TYEQ_STEP_RIGHT,
  TYEQ_STEP_COMPUTE, TYEQ_STEP_EVALUATE, TYEQ_STEP_ARITHMETIC, TYEQ_STEP_FORALL :: Word32
pattern TYEQ_STEP_REFL = 1
pattern TYEQ_STEP_SYM = 2
pattern TYEQ_STEP_TRANS = 3
pattern TYEQ_STEP_GIVEN = 4
pattern TYEQ_STEP_HOLE = 5
pattern TYEQ_STEP_AXIOM = 6
pattern TYEQ_STEP_APPLY = 7
pattern TYEQ_STEP_FAMILY = 8
pattern TYEQ_STEP_LEFT = 9
pattern TYEQ_STEP_RIGHT = 10
pattern TYEQ_STEP_COMPUTE = 11
pattern TYEQ_STEP_EVALUATE = 12
pattern TYEQ_STEP_ARITHMETIC = 13
pattern TYEQ_STEP_FORALL = 14

pattern TYEQ_RULE_GIVEN, TYEQ_RULE_WANTED, TYEQ_RULE_DECOMPOSE, TYEQ_RULE_SUBST_VAR,
  TYEQ_RULE_SUBST_FAM, TYEQ_RULE_TOP, TYEQ_RULE_IMPROVE, TYEQ_RULE_BIND, TYEQ_RULE_ARITHMETIC ::
  Word32
pattern TYEQ_RULE_GIVEN = 1
pattern TYEQ_RULE_WANTED = 2
pattern TYEQ_RULE_DECOMPOSE = 3
pattern TYEQ_RULE_SUBST_VAR = 4
pattern TYEQ_RULE_SUBST_FAM = 5
pattern TYEQ_RULE_TOP = 6
pattern TYEQ_RULE_IMPROVE = 7
pattern TYEQ_RULE_BIND = 8
pattern TYEQ_RULE_ARITHMETIC = 9

pattern TYEQ_OK, TYEQ_ERROR_ARGUMENT, TYEQ_ERROR_HANDLE, TYEQ_ERROR_ARITY, TYEQ_ERROR_EQUATION,
  TYEQ_ERROR_SCOPE, TYEQ_ERROR_LIMIT, TYEQ_ERROR_PROOF, TYEQ_ERROR_SYNTAX, TYEQ_ERROR_INTERNAL,
  TYEQ_ERROR_FUNCTION :: Word32
pattern TYEQ_OK = 0
pattern TYEQ_ERROR_ARGUMENT = 1
pattern TYEQ_ERROR_HANDLE = 2
pattern TYEQ_ERROR_ARITY = 3
pattern TYEQ_ERROR_EQUATION = 4
pattern TYEQ_ERROR_SCOPE = 5
pattern TYEQ_ERROR_LIMIT = 6
pattern TYEQ_ERROR_PROOF = 7
pattern TYEQ_ERROR_SYNTAX = 8
pattern TYEQ_ERROR_INTERNAL = 9
pattern TYEQ_ERROR_FUNCTION = 10

-- * Contexts

foreign import ccall unsafe "tyeq_abi_version" tyeqAbiVersion :: IO Word32
foreign import ccall unsafe "tyeq_context_new" tyeqContextNew :: IO (Ptr RawContext)
foreign import ccall safe "tyeq_context_fork" tyeqContextFork
  :: Ptr RawContext -> IO (Ptr RawContext)
foreign import ccall safe "tyeq_context_free" tyeqContextFree :: Ptr RawContext -> IO ()
foreign import ccall unsafe "tyeq_set_option" tyeqSetOption
  :: Ptr RawContext -> Word32 -> Word64 -> IO RawStatus
foreign import ccall unsafe "tyeq_memory_used" tyeqMemoryUsed :: Ptr RawContext -> IO CSize
foreign import ccall unsafe "tyeq_type_count" tyeqTypeCount :: Ptr RawContext -> IO CSize

-- * Errors

foreign import ccall unsafe "tyeq_error" tyeqError :: Ptr RawContext -> IO RawStatus
foreign import ccall unsafe "tyeq_error_message" tyeqErrorMessage
  :: Ptr RawContext -> Ptr CSize -> IO (Ptr CChar)
foreign import ccall unsafe "tyeq_error_tags" tyeqErrorTags
  :: Ptr RawContext -> Ptr CSize -> IO (Ptr Word64)
foreign import ccall unsafe "tyeq_error_span" tyeqErrorSpan
  :: Ptr RawContext -> CSize -> Ptr CSize -> Ptr CSize -> IO RawStatus
foreign import ccall unsafe "tyeq_error_clear" tyeqErrorClear :: Ptr RawContext -> IO RawStatus

-- * Scopes and memory

foreign import ccall unsafe "tyeq_push" tyeqPush :: Ptr RawContext -> IO RawStatus
foreign import ccall unsafe "tyeq_pop" tyeqPop :: Ptr RawContext -> IO RawStatus
foreign import ccall unsafe "tyeq_depth" tyeqDepth :: Ptr RawContext -> IO CSize
foreign import ccall unsafe "tyeq_assume" tyeqAssume
  :: Ptr RawContext -> RawType -> RawType -> Word64 -> IO RawGiven
foreign import ccall safe "tyeq_mark" tyeqMark :: Ptr RawContext -> IO Word64
foreign import ccall safe "tyeq_release" tyeqRelease :: Ptr RawContext -> Word64 -> IO RawStatus

-- * Cancelling

foreign import ccall unsafe "tyeq_canceller_new" tyeqCancellerNew
  :: Ptr RawContext -> IO (Ptr RawCanceller)
foreign import ccall unsafe "tyeq_canceller_free" tyeqCancellerFree :: Ptr RawCanceller -> IO ()
foreign import ccall unsafe "tyeq_cancel" tyeqCancel :: Ptr RawCanceller -> IO RawStatus
foreign import ccall unsafe "tyeq_canceller_reset" tyeqCancellerReset
  :: Ptr RawCanceller -> IO RawStatus

-- * Building types

foreign import ccall unsafe "tyeq_constructor" tyeqConstructor
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_rigid" tyeqRigid
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_flexible" tyeqFlexible
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_number" tyeqNumber :: Ptr RawContext -> Word64 -> IO RawType
foreign import ccall unsafe "tyeq_big_number" tyeqBigNumber
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_string" tyeqString
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_built_in" tyeqBuiltIn
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_apply" tyeqApply
  :: Ptr RawContext -> RawType -> RawType -> IO RawType
foreign import ccall unsafe "tyeq_apply_all" tyeqApplyAll
  :: Ptr RawContext -> RawType -> Ptr RawType -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_list" tyeqList :: Ptr RawContext -> RawType -> IO RawType
foreign import ccall unsafe "tyeq_function" tyeqFunction
  :: Ptr RawContext -> RawType -> RawType -> IO RawType
foreign import ccall unsafe "tyeq_tuple" tyeqTuple
  :: Ptr RawContext -> Ptr RawType -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_call" tyeqCall
  :: Ptr RawContext -> RawFamily -> Ptr RawType -> CSize -> IO RawType
foreign import ccall safe "tyeq_forall" tyeqForall
  :: Ptr RawContext -> Ptr RawType -> CSize -> RawType -> IO RawType
foreign import ccall safe "tyeq_open" tyeqOpen :: Ptr RawContext -> RawType -> RawType -> IO RawType

-- * Taking types apart

foreign import ccall unsafe "tyeq_type_kind" tyeqTypeKind :: Ptr RawContext -> RawType -> IO Word32
foreign import ccall unsafe "tyeq_type_child_count" tyeqTypeChildCount
  :: Ptr RawContext -> RawType -> IO CSize
foreign import ccall unsafe "tyeq_type_child" tyeqTypeChild
  :: Ptr RawContext -> RawType -> CSize -> IO RawType
foreign import ccall unsafe "tyeq_type_family" tyeqTypeFamily
  :: Ptr RawContext -> RawType -> IO RawFamily
foreign import ccall unsafe "tyeq_type_index" tyeqTypeIndex
  :: Ptr RawContext -> RawType -> Ptr Word32 -> IO RawStatus
foreign import ccall unsafe "tyeq_type_name" tyeqTypeName
  :: Ptr RawContext -> RawType -> Ptr CSize -> IO (Ptr CChar)
foreign import ccall unsafe "tyeq_type_tag" tyeqTypeTag
  :: Ptr RawContext -> RawType -> Ptr Word64 -> IO RawStatus
foreign import ccall unsafe "tyeq_type_set_tag" tyeqTypeSetTag
  :: Ptr RawContext -> RawType -> Word64 -> IO RawStatus

-- * Families and equations

foreign import ccall unsafe "tyeq_family_declare" tyeqFamilyDeclare
  :: Ptr RawContext -> Ptr CChar -> CSize -> CSize -> IO RawFamily
foreign import ccall unsafe "tyeq_family_set_injective" tyeqFamilySetInjective
  :: Ptr RawContext -> RawFamily -> Ptr CSize -> CSize -> IO RawStatus
foreign import ccall unsafe "tyeq_family_set_trusted" tyeqFamilySetTrusted
  :: Ptr RawContext -> RawFamily -> IO RawStatus
foreign import ccall safe "tyeq_instance" tyeqInstance
  :: Ptr RawContext -> RawType -> RawType -> Word64 -> IO RawEquation
foreign import ccall safe "tyeq_family_close" tyeqFamilyClose
  :: Ptr RawContext -> RawFamily -> Ptr RawType -> Ptr RawType -> Ptr Word64
  -> CSize -> IO RawStatus
foreign import ccall safe "tyeq_retract" tyeqRetract
  :: Ptr RawContext -> Ptr RawEquation -> CSize -> IO RawStatus
foreign import ccall safe "tyeq_family_retract" tyeqFamilyRetract
  :: Ptr RawContext -> RawFamily -> IO RawStatus
foreign import ccall unsafe "tyeq_family_name" tyeqFamilyName
  :: Ptr RawContext -> RawFamily -> Ptr CSize -> IO (Ptr CChar)
foreign import ccall unsafe "tyeq_family_arity" tyeqFamilyArity
  :: Ptr RawContext -> RawFamily -> Ptr CSize -> IO RawStatus
foreign import ccall unsafe "tyeq_family_tag" tyeqFamilyTag
  :: Ptr RawContext -> RawFamily -> Ptr Word64 -> IO RawStatus
foreign import ccall unsafe "tyeq_family_set_tag" tyeqFamilySetTag
  :: Ptr RawContext -> RawFamily -> Word64 -> IO RawStatus
foreign import ccall unsafe "tyeq_family_equations" tyeqFamilyEquations
  :: Ptr RawContext -> RawFamily -> Ptr CSize -> IO (Ptr RawEquation)
foreign import ccall unsafe "tyeq_equation_parts" tyeqEquationParts
  :: Ptr RawContext -> RawEquation -> Ptr RawType -> Ptr RawType -> Ptr Word64
  -> IO RawStatus
foreign import ccall unsafe "tyeq_equation_variables" tyeqEquationVariables
  :: Ptr RawContext -> RawEquation -> Ptr CSize -> IO (Ptr RawType)

-- * Numbers and strings

foreign import ccall unsafe "tyeq_operation" tyeqOperation
  :: Ptr RawContext -> Word32 -> IO RawFamily
foreign import ccall unsafe "tyeq_family_operation" tyeqFamilyOperation
  :: Ptr RawContext -> RawFamily -> IO Word32
foreign import ccall unsafe "tyeq_outcome" tyeqOutcome :: Ptr RawContext -> Word32 -> IO RawType
foreign import ccall unsafe "tyeq_set_outcomes" tyeqSetOutcomes
  :: Ptr RawContext -> Ptr RawType -> CSize -> IO RawStatus

-- * Computed families

-- | A C finaliser may not call Haskell. So if 'contextFinaliser' is to free the context, the
-- destructor must be a C function, such as @hs_free_stable_ptr@.
foreign import ccall safe "tyeq_family_set_function" tyeqFamilySetFunction
  :: Ptr RawContext -> RawFamily -> FunPtr RawCompute -> Ptr () -> FunPtr RawDestroy
  -> IO RawStatus
foreign import ccall unsafe "tyeq_fail" tyeqFail
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO RawType

-- * Queries

foreign import ccall unsafe "tyeq_query_new" tyeqQueryNew :: IO (Ptr RawQuery)
foreign import ccall unsafe "tyeq_query_free" tyeqQueryFree :: Ptr RawQuery -> IO ()
foreign import ccall unsafe "tyeq_query_clear" tyeqQueryClear :: Ptr RawQuery -> IO RawStatus
foreign import ccall unsafe "tyeq_query_given" tyeqQueryGiven
  :: Ptr RawQuery -> RawType -> RawType -> Word64 -> IO RawGiven
foreign import ccall unsafe "tyeq_query_wanted" tyeqQueryWanted
  :: Ptr RawQuery -> RawType -> RawType -> Word64 -> Ptr RawWanted
  -> IO RawStatus
foreign import ccall unsafe "tyeq_query_begin" tyeqQueryBegin
  :: Ptr RawQuery -> Ptr RawType -> CSize -> Ptr RawType -> CSize
  -> Word64 -> IO RawImplication
foreign import ccall unsafe "tyeq_query_add_forall" tyeqQueryAddForall
  :: Ptr RawQuery -> RawType -> IO RawStatus
foreign import ccall unsafe "tyeq_query_add_exists" tyeqQueryAddExists
  :: Ptr RawQuery -> RawType -> IO RawStatus
foreign import ccall unsafe "tyeq_query_end" tyeqQueryEnd :: Ptr RawQuery -> IO RawStatus
foreign import ccall unsafe "tyeq_query_counts" tyeqQueryCounts
  :: Ptr RawQuery -> Ptr CSize -> Ptr CSize -> Ptr CSize -> IO RawStatus
foreign import ccall unsafe "tyeq_query_given_at" tyeqQueryGivenAt
  :: Ptr RawQuery -> CSize -> IO RawGiven
foreign import ccall unsafe "tyeq_given_parts" tyeqGivenParts
  :: Ptr RawContext -> Ptr RawQuery -> RawGiven -> Ptr RawType -> Ptr RawType
  -> Ptr Word64 -> Ptr RawImplication -> IO RawStatus
foreign import ccall unsafe "tyeq_wanted_parts" tyeqWantedParts
  :: Ptr RawQuery -> RawWanted -> Ptr RawType -> Ptr RawType -> Ptr Word64
  -> Ptr RawImplication -> IO RawStatus
foreign import ccall unsafe "tyeq_implication_parts" tyeqImplicationParts
  :: Ptr RawQuery -> RawImplication -> Ptr RawImplication -> Ptr Word64 -> IO RawStatus
foreign import ccall unsafe "tyeq_implication_forall" tyeqImplicationForall
  :: Ptr RawQuery -> RawImplication -> Ptr CSize -> IO (Ptr RawType)
foreign import ccall unsafe "tyeq_implication_exists" tyeqImplicationExists
  :: Ptr RawQuery -> RawImplication -> Ptr CSize -> IO (Ptr RawType)

-- * Asking

foreign import ccall safe "tyeq_solve" tyeqSolve
  :: Ptr RawContext -> Ptr RawQuery -> Ptr (Ptr RawAnswer) -> IO RawStatus
foreign import ccall safe "tyeq_normalise" tyeqNormalise
  :: Ptr RawContext -> Ptr RawQuery -> Ptr (Ptr RawAnswer) -> IO RawStatus
foreign import ccall safe "tyeq_reduce" tyeqReduce
  :: Ptr RawContext -> Ptr RawQuery -> RawType -> Ptr (Ptr RawAnswer) -> IO RawStatus
foreign import ccall safe "tyeq_match" tyeqMatch
  :: Ptr RawContext -> Ptr RawQuery -> RawType -> RawType -> Ptr (Ptr RawAnswer)
  -> IO RawStatus
foreign import ccall safe "tyeq_substitute" tyeqSubstitute
  :: Ptr RawContext -> Ptr RawAnswer -> RawType -> IO RawType
foreign import ccall safe "tyeq_residual_query" tyeqResidualQuery
  :: Ptr RawContext -> Ptr RawQuery -> Ptr RawAnswer -> IO (Ptr RawQuery)

-- * Answers

foreign import ccall unsafe "tyeq_answer_free" tyeqAnswerFree :: Ptr RawAnswer -> IO ()
foreign import ccall unsafe "tyeq_answer_verdict" tyeqAnswerVerdict :: Ptr RawAnswer -> IO Word32
foreign import ccall unsafe "tyeq_answer_cut" tyeqAnswerCut :: Ptr RawAnswer -> IO Word32
foreign import ccall unsafe "tyeq_answer_steps" tyeqAnswerSteps :: Ptr RawAnswer -> IO Word64
foreign import ccall unsafe "tyeq_answer_limit" tyeqAnswerLimit :: Ptr RawAnswer -> IO Word32
foreign import ccall unsafe "tyeq_answer_limit_family" tyeqAnswerLimitFamily
  :: Ptr RawAnswer -> IO RawFamily
foreign import ccall unsafe "tyeq_answer_reduced" tyeqAnswerReduced :: Ptr RawAnswer -> IO RawType
foreign import ccall unsafe "tyeq_answer_value" tyeqAnswerValue
  :: Ptr RawAnswer -> RawType -> IO RawType
foreign import ccall unsafe "tyeq_answer_binding_count" tyeqAnswerBindingCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_answer_binding" tyeqAnswerBinding
  :: Ptr RawAnswer -> CSize -> Ptr RawType -> Ptr RawType -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_residual_count" tyeqAnswerResidualCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_answer_residual" tyeqAnswerResidual
  :: Ptr RawAnswer -> CSize -> Ptr RawType -> Ptr RawType -> Ptr RawWanted
  -> Ptr Word64 -> Ptr RawImplication -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_sites" tyeqAnswerSites
  :: Ptr RawAnswer -> CSize -> Ptr CSize -> IO (Ptr RawWanted)
foreign import ccall unsafe "tyeq_answer_residual_reason" tyeqAnswerResidualReason
  :: Ptr RawAnswer -> CSize -> Ptr Word32 -> Ptr RawType -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_promoted_count" tyeqAnswerPromotedCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_answer_promoted" tyeqAnswerPromoted
  :: Ptr RawAnswer -> CSize -> Ptr RawType -> Ptr RawImplication -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_conflict_count" tyeqAnswerConflictCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_answer_conflict" tyeqAnswerConflict
  :: Ptr RawAnswer -> CSize -> Ptr RawType -> Ptr RawType -> Ptr Word32
  -> Ptr RawImplication -> Ptr CSize -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_conflict_arithmetic" tyeqAnswerConflictArithmetic
  :: Ptr RawAnswer -> CSize -> IO Word32
foreign import ccall unsafe "tyeq_answer_aside_count" tyeqAnswerAsideCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_answer_aside" tyeqAnswerAside
  :: Ptr RawAnswer -> CSize -> Ptr RawWanted -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_abandoned" tyeqAnswerAbandoned
  :: Ptr RawAnswer -> Ptr CSize -> IO (Ptr RawWanted)
foreign import ccall unsafe "tyeq_answer_cause" tyeqAnswerCause
  :: Ptr RawAnswer -> CSize -> CSize -> Ptr Word32 -> Ptr Word32
  -> Ptr Word64 -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_normal_count" tyeqAnswerNormalCount
  :: Ptr RawAnswer -> Word32 -> IO CSize
foreign import ccall unsafe "tyeq_answer_normal" tyeqAnswerNormal
  :: Ptr RawAnswer -> Word32 -> CSize -> Ptr RawType -> Ptr RawType
  -> Ptr RawCoercion -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_normal_origin" tyeqAnswerNormalOrigin
  :: Ptr RawAnswer -> Word32 -> CSize -> Ptr Word32 -> Ptr Word64
  -> Ptr RawImplication -> IO RawStatus
foreign import ccall unsafe "tyeq_answer_trace_count" tyeqAnswerTraceCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_answer_trace" tyeqAnswerTrace
  :: Ptr RawAnswer -> CSize -> Ptr Word32 -> Ptr RawType -> Ptr RawType
  -> IO RawStatus

-- * Kept bindings and levels

foreign import ccall safe "tyeq_keep" tyeqKeep :: Ptr RawContext -> Ptr RawAnswer -> IO RawStatus
foreign import ccall safe "tyeq_resolve" tyeqResolve :: Ptr RawContext -> RawType -> IO RawType
foreign import ccall unsafe "tyeq_flexible_at" tyeqFlexibleAt
  :: Ptr RawContext -> Ptr CChar -> CSize -> Word32 -> IO RawType
foreign import ccall unsafe "tyeq_level" tyeqLevel
  :: Ptr RawContext -> RawType -> Ptr Word32 -> IO RawStatus
foreign import ccall safe "tyeq_generalisable" tyeqGeneralisable
  :: Ptr RawContext -> RawType -> Word32 -> Ptr RawType -> CSize
  -> Ptr CSize -> IO RawStatus

-- * Evidence

foreign import ccall unsafe "tyeq_answer_coercion" tyeqAnswerCoercion
  :: Ptr RawAnswer -> RawWanted -> IO RawCoercion
foreign import ccall unsafe "tyeq_answer_reduction_coercion" tyeqAnswerReductionCoercion
  :: Ptr RawAnswer -> IO RawCoercion
foreign import ccall unsafe "tyeq_answer_coercion_count" tyeqAnswerCoercionCount
  :: Ptr RawAnswer -> IO CSize
foreign import ccall unsafe "tyeq_coercion_parts" tyeqCoercionParts
  :: Ptr RawAnswer -> RawCoercion -> Ptr Word32 -> Ptr Word32 -> Ptr CSize
  -> IO RawStatus
foreign import ccall unsafe "tyeq_coercion_operand" tyeqCoercionOperand
  :: Ptr RawAnswer -> RawCoercion -> CSize -> IO Word32
foreign import ccall unsafe "tyeq_coercion_add" tyeqCoercionAdd
  :: Ptr RawAnswer -> Word32 -> Word32 -> Ptr Word32 -> CSize
  -> IO RawCoercion
foreign import ccall safe "tyeq_expand" tyeqExpand
  :: Ptr RawContext -> Ptr RawAnswer -> RawCoercion -> IO RawCoercion
foreign import ccall safe "tyeq_check" tyeqCheck
  :: Ptr RawContext -> Ptr RawQuery -> Ptr RawAnswer -> IO RawStatus
foreign import ccall safe "tyeq_proves" tyeqProves
  :: Ptr RawContext -> Ptr RawQuery -> Ptr RawAnswer -> RawCoercion -> RawImplication
  -> Ptr RawType -> Ptr RawType -> IO RawStatus

-- * Certificates

foreign import ccall unsafe "tyeq_line_types" tyeqLineTypes
  :: Ptr RawAnswer -> RawCoercion -> Ptr CSize -> IO (Ptr RawType)
foreign import ccall unsafe "tyeq_line_add" tyeqLineAdd
  :: Ptr RawAnswer -> Word32 -> Ptr RawCoercion -> CSize -> Ptr RawType -> CSize
  -> IO RawCoercion
foreign import ccall unsafe "tyeq_law_name" tyeqLawName :: Word32 -> Ptr CSize -> IO (Ptr CChar)
foreign import ccall unsafe "tyeq_law_named" tyeqLawNamed :: Ptr CChar -> CSize -> IO Word32

-- * Text

foreign import ccall safe "tyeq_show" tyeqShow :: Ptr RawContext -> RawType -> IO (Ptr RawText)
foreign import ccall safe "tyeq_dump" tyeqDump
  :: Ptr RawContext -> Ptr RawQuery -> Word32 -> RawType -> IO (Ptr RawText)
foreign import ccall unsafe "tyeq_text_bytes" tyeqTextBytes
  :: Ptr RawText -> Ptr CSize -> IO (Ptr CChar)
foreign import ccall unsafe "tyeq_text_free" tyeqTextFree :: Ptr RawText -> IO ()
foreign import ccall safe "tyeq_script_read" tyeqScriptRead
  :: Ptr RawContext -> Ptr CChar -> CSize -> IO (Ptr RawScript)
foreign import ccall safe "tyeq_script_next" tyeqScriptNext
  :: Ptr RawContext -> Ptr RawScript -> Ptr RawQuery -> Ptr Word32 -> Ptr RawType
  -> Ptr CSize -> IO RawStatus
foreign import ccall unsafe "tyeq_script_name" tyeqScriptName
  :: Ptr RawScript -> Ptr CSize -> IO (Ptr CChar)
foreign import ccall unsafe "tyeq_script_free" tyeqScriptFree :: Ptr RawScript -> IO ()

-- * Finalisers

foreign import ccall unsafe "&tyeq_context_free" contextFinaliser :: FunPtr (Ptr RawContext -> IO ())
foreign import ccall unsafe "&tyeq_query_free" queryFinaliser :: FunPtr (Ptr RawQuery -> IO ())
foreign import ccall unsafe "&tyeq_canceller_free" cancellerFinaliser :: FunPtr (Ptr RawCanceller -> IO ())
