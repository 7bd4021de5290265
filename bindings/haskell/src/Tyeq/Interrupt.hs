{-# LANGUAGE NamedFieldPuns #-}

-- | Long calls, made in a way that an asynchronous exception can stop.
--
-- A thread inside a foreign call takes no exception. So a call that may be long runs on a second
-- thread, while the caller waits where it can be interrupted and then cancels. That costs several
-- times a small query, so a small one is first tried on the caller's own thread with few steps. One
-- step may call a computed family's function, which takes any time, so those calls are timed too.
module Tyeq.Interrupt (withAnswerPlace, quickly, briefly, mayCompute, interruptibly) where

import Control.Concurrent
import Control.Exception
import Control.Monad (when)
import Data.IORef
import Foreign
import GHC.Clock (getMonotonicTime)

import Tyeq.Buffer
import Tyeq.Options
import Tyeq.Raw
import Tyeq.Session

-- | The most Top steps that are taken where no exception can interrupt them.
quickSteps :: Word64
quickSteps = 20000

-- | The seconds after which no further function is called there.
quickTime :: Double
quickTime = 0.005

-- | Lends a place for an answer, and frees what is there afterwards.
withAnswerPlace :: (Ptr (Ptr RawAnswer) -> IO a) -> IO a
withAnswerPlace use = with nullPtr $ \place -> use place `finally` (peek place >>= tyeqAnswerFree)
{-# INLINE withAnswerPlace #-}

-- | Asks with few steps. Nothing if they were too few, and then there is no answer.
quickly :: Session -> Ptr (Ptr RawAnswer) -> IO RawStatus -> IO (Maybe RawStatus)
quickly session@Session {cx, options} place call
  | maxSteps options /= 0 && maxSteps options <= quickSteps = briefly session call
  | otherwise = mask_ $ do
      status <- setSteps quickSteps *> briefly session call <* setSteps (maxSteps options)
      answer <- peek place
      (limit, dropped) <- (,) <$> tyeqAnswerLimit answer <*> lentArray (tyeqAnswerAbandoned answer)
      let short = limit == TYEQ_LIMIT_STEPS || not (null dropped)
      when short (tyeqAnswerFree answer >> poke place nullPtr)
      pure (if short then Nothing else status)
  where
    setSteps = tyeqSetOption cx TYEQ_OPTION_MAX_STEPS

-- | Makes the call on this thread. Nothing if it failed because functions took too long.
briefly :: Session -> IO RawStatus -> IO (Maybe RawStatus)
briefly session@Session {pace} call = mask_ $ do
  status <- writeIORef pace Hurried >> call
  ended <- readIORef pace <* writeIORef pace Unhurried
  if ended == Overdue && status /= TYEQ_OK then Nothing <$ forgetFailure session else pure (Just status)

-- | Whether the call under way has time for one more function. If not, that must fail.
mayCompute :: Session -> IO Bool
mayCompute Session {pace} = do
  next <- readIORef pace >>= advance
  (next /= Overdue) <$ writeIORef pace next
  where
    advance :: Pace -> IO Pace
    advance Hurried = Until . (+ quickTime) <$> getMonotonicTime
    advance (Until end) = (\now -> if now > end then Overdue else Until end) <$> getMonotonicTime
    advance settled = pure settled

-- | Makes the call on another thread. An exception cancels it, and waits until it has returned.
interruptibly :: Session -> IO a -> IO a
interruptibly session@Session {canceller} call = mask $ \restore -> do
  result <- newEmptyMVar
  _ <- forkIO (call >>= putMVar result)
  let stop = tyeqCancel canceller >> readMVar result >> tyeqCancellerReset canceller >> forgetFailure session
  restore (readMVar result) `onException` uninterruptibleMask_ stop
