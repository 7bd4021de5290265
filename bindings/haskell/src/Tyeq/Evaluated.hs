-- | The families that have no equations: those built in, and those that a function computes.
module Tyeq.Evaluated
  ( Operation (..), operation, familyOperation, Outcome (..), outcome, setOutcomes, computeFamily
  ) where

import Control.Exception (catch, mask_)
import Data.IORef (writeIORef)
import Foreign
import Foreign.C (CSize (..))
import System.IO.Unsafe (unsafePerformIO)

import Tyeq.Buffer
import Tyeq.Context
import Tyeq.Gate
import Tyeq.Interrupt
import Tyeq.Marshal
import Tyeq.Raw
import Tyeq.Session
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
operation context which = inSession context $ \session -> do
  receiver <- newReceiver session
  handleOf session (tyeqOperation (cx session) (encode which)) >>= receiveFamily receiver

-- | Which built-in family this is, if it is one that 'Operation' has.
familyOperation :: Context -> Family -> IO (Maybe Operation)
familyOperation context f = inSession context $ \session -> do
  code <- sendFamily session f >>= tyeqFamilyOperation (cx session)
  pure (lookup code [(encode known, known) | known <- [minBound ..]])

-- | The constructor that comparisons give for an outcome.
outcome :: Context -> Outcome -> IO Type
outcome context which = inSession context $ \session -> do
  receiver <- newReceiver session
  handleOf session (tyeqOutcome (cx session) (encode which)) >>= receive receiver

-- | Chooses a different declared constructor for each outcome. Do so before asking for a comparison.
setOutcomes :: Context -> (Outcome -> Type) -> IO ()
setOutcomes context chosen = inSession context $ \session -> do
  sender <- newSender session
  succeeds session (withHandles sender (map chosen [minBound ..]) (tyeqSetOutcomes (cx session)))

-- | With the 'anchor', which a context's forks share.
data Function = Function !RawType ([Type] -> Maybe Type)

-- | Defines a family that has no equations by a function of its reduced arguments. It gives
-- 'Nothing' if it cannot tell yet, and is asked again when an argument changes. Its result must hold
-- whatever the variables and stuck applications in the arguments turn out to be. It may give back a
-- @forall@ that it was handed, but may not build one. It must not use the context that is asking,
-- which would wait for ever.
--
-- An exception in it comes out of the query as itself, and the context stays usable. A timeout
-- takes effect only once it has returned. Forks share it, and it is let go when the last of them is
-- freed or leaves the region in which it was set. Until then it keeps alive all that it refers to.
computeFamily :: Context -> Family -> ([Type] -> Maybe Type) -> IO ()
computeFamily context f function = inSession context $ \session -> mask_ $ do
  sent <- sendFamily session f
  held <- castStablePtrToPtr <$> newStablePtr (Function (anchor session) function)
  succeeds session (tyeqFamilySetFunction (cx session) sent entry held letGo)

-- | The one way back into Haskell, which all functions share.
entry :: FunPtr RawCompute
entry = unsafePerformIO (wrap compute >>= gated)
{-# NOINLINE entry #-}

-- Sending the result forces it, so an exception that is hidden in it is caught too.
compute :: RawCompute
compute lent array count held = do
  Function unit function <- deRefStablePtr (castPtrToStablePtr held)
  session <- lentSession lent unit
  let run = do
        receiver <- newReceiver session
        arguments <- peekArray (fromIntegral count) array >>= mapM (receive receiver)
        sender <- replyTo receiver
        maybe (pure 0) (checked sender) (function arguments)
      checked sender result = do
        sent <- send sender result
        sent <$ handleOf session (tyeqTypeKind lent sent)
      threw exception = writeIORef (thrown session) (Just exception) >> failing "it threw an exception"
      failing message = withText message (tyeqFail lent)
  allowed <- mayCompute session
  if allowed then run `catch` threw else failing "it is put off"

foreign import ccall "wrapper" wrap :: RawCompute -> IO (FunPtr RawCompute)
