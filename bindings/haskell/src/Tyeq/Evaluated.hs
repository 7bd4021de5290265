-- | The families that have no equations: those built in, and those that a function computes.
module Tyeq.Evaluated
  ( Operation (..), operation, familyOperation, Outcome (..), outcome, setOutcomes, computeFamily
  ) where

import Control.Exception (catch, mask_)
import Foreign
import Foreign.C (CSize (..))
import System.IO.Unsafe (unsafePerformIO)

import Tyeq.Context
import Tyeq.Marshal
import Tyeq.Raw
import Tyeq.Type

-- | A built-in family. 'OpLog2' takes one argument, and the others take two.
data Operation
  = OpAdd | OpMultiply | OpPower | OpMax | OpMin | OpSubtract | OpDiv | OpMod | OpLog2
  | OpAtMost | OpCmpNat | OpCmpSymbol | OpAppendSymbol
  deriving (Eq, Ord, Show, Enum, Bounded)

-- | A result of a comparison.
data Outcome = OutcomeTrue | OutcomeFalse | OutcomeLess | OutcomeEqual | OutcomeGreater
  deriving (Eq, Ord, Show, Enum, Bounded)

encode :: Enum a => a -> Word32
encode = fromIntegral . succ . fromEnum

-- | A built-in family, to be applied with 'Call'. A comparison gives the outcomes as they are now.
operation :: Context -> Operation -> IO Family
operation context which = inContext context $ \raw -> do
  receiver <- newReceiver raw
  handleOf raw (tyeqOperation raw (encode which)) >>= receiveFamily receiver

-- | Which built-in family this is, if it is one.
familyOperation :: Context -> Family -> IO (Maybe Operation)
familyOperation context f = inContext context $ \raw -> do
  succeeds raw (tyeqFamilyArity raw (familyHandle f) nullPtr)
  code <- tyeqFamilyOperation raw (familyHandle f)
  pure (lookup code [(encode known, known) | known <- [minBound ..]])

-- | The constructor that comparisons give for an outcome.
outcome :: Context -> Outcome -> IO Type
outcome context which = inContext context $ \raw -> do
  receiver <- newReceiver raw
  handleOf raw (tyeqOutcome raw (encode which)) >>= receive receiver

-- | Chooses a different declared constructor for each outcome. Do so before asking for a comparison.
setOutcomes :: Context -> (Outcome -> Type) -> IO ()
setOutcomes context chosen = inContext context $ \raw -> do
  sender <- newSender raw
  succeeds raw (withHandles sender (map chosen [minBound ..]) (tyeqSetOutcomes raw))

type Function = [Type] -> Maybe Type

-- | Defines a family that has no equations by a function of its reduced arguments. It gives
-- 'Nothing' if it cannot tell yet, and is asked again when an argument changes. Its result must hold
-- whatever the variables and stuck applications in the arguments turn out to be. It may give back a
-- @forall@ that it was handed, but may not build one.
--
-- An exception in it comes out of the query as itself, and the context stays usable. A timeout
-- takes effect only once it has returned. Forks share it, and it is let go when the last of them is
-- freed or leaves the region in which it was set. Until then it keeps alive all that it refers to.
computeFamily :: Context -> Family -> ([Type] -> Maybe Type) -> IO ()
computeFamily context f function = inContext context $ \raw -> mask_ $ do
  held <- castStablePtrToPtr <$> newStablePtr function
  succeeds raw (tyeqFamilySetFunction raw (familyHandle f) entry held letGo)

-- | The one way back into Haskell, which all functions share.
entry :: FunPtr RawCompute
entry = unsafePerformIO (wrap compute)
{-# NOINLINE entry #-}

-- Sending the result forces it, so an exception that is hidden in it is caught too.
compute :: RawCompute
compute lent array count held = run `catch` \exception ->
  keepThrown lent exception >> withText "it threw an exception" (tyeqFail lent)
  where
    run = do
      function <- deRefStablePtr (castPtrToStablePtr held) :: IO Function
      receiver <- newReceiver lent
      arguments <- peekArray (fromIntegral count) array >>= mapM (receive receiver)
      sender <- replyTo receiver
      maybe (pure 0) (checked sender) (function arguments)
    checked sender result = do
      sent <- send sender result
      sent <$ handleOf lent (tyeqTypeKind lent sent)

foreign import ccall "wrapper" wrap :: RawCompute -> IO (FunPtr RawCompute)

-- It runs no Haskell, so the context's C finaliser may call it.
foreign import ccall "&hs_free_stable_ptr" letGo :: FunPtr RawDestroy
