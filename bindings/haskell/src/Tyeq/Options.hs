-- | The options of a context.
module Tyeq.Options (Options (..), defaultOptions, settings) where

import Foreign

import Tyeq.Raw

-- | Change 'defaultOptions' by record update.
data Options = Options
  { -- | No binding holds a family application.
    infer :: Bool
  , -- | Answers carry coercions.
    evidence :: Bool
  , -- | In coercions, a reduction by the equations alone is one 'Tyeq.Compute' step.
    compactProofs :: Bool
  , -- | As 'evidence', and the checker runs on each answer. A rejection is a 'BadProof' error.
    checkProofs :: Bool
  , -- | How often a loopy equality is unfolded.
    unfold :: Word32
  , -- | The reduction steps of one query; 0 lifts the budget.
    maxSteps :: Word64
  , -- | The bytes of the context; 0 lifts the budget.
    maxMemory :: Word64
  , -- | A wanted that contradicts the rest, or runs out of steps, is set aside, and the rest are answered.
    recover :: Bool
  , -- | A flexible variable may be bound to a type that holds a @forall@.
    impredicative :: Bool
  , -- | Answers list each rule that fired.
    tracing :: Bool
  }
  deriving (Eq, Show)

defaultOptions :: Options
defaultOptions = Options False False False False 8 10000000 (4 * 1024 * 1024 * 1024) False False False

-- | Each option's code, with its setting.
settings :: Options -> [(Word32, Word64)]
settings options =
  [ (TYEQ_OPTION_INFER, fromBool (infer options))
  , (TYEQ_OPTION_EVIDENCE, fromBool (evidence options || checkProofs options))
  , (TYEQ_OPTION_COMPACT, fromBool (compactProofs options))
  , (TYEQ_OPTION_UNFOLD, fromIntegral (unfold options))
  , (TYEQ_OPTION_MAX_STEPS, maxSteps options)
  , (TYEQ_OPTION_MAX_MEMORY, maxMemory options)
  , (TYEQ_OPTION_RECOVER, fromBool (recover options))
  , (TYEQ_OPTION_IMPREDICATIVE, fromBool (impredicative options))
  , (TYEQ_OPTION_TRACE, fromBool (tracing options))
  ]
