{-# LANGUAGE NamedFieldPuns #-}

-- | What a call has while it holds a context's lock, and how it fails.
module Tyeq.Session
  ( Session (..), Pace (..), newSession, forkSession, freeSession, lentSession
  , failure, succeeds, handleOf, forgetFailure, stamped, vouched
  ) where

import Control.Exception (SomeException, throwIO)
import Control.Monad (unless, when)
import Data.IORef
import Foreign

import Tyeq.Buffer
import Tyeq.Era
import Tyeq.Error
import Tyeq.Options
import Tyeq.Raw

data Session = Session
  { cx :: !(Ptr RawContext)
  , -- | Kept from call to call for its memory.
    scratch :: !(Ptr RawQuery)
  , canceller :: !(Ptr RawCanceller)
  , options :: !Options
  , eras :: !(IORef Eras)
  , -- | What a computed family's function has thrown, while the C frames return.
    thrown :: !(IORef (Maybe SomeException))
  , pace :: !(IORef Pace)
  , -- | Forks share a function, and each call of it runs on a new Haskell thread, so it does not know
    -- who is asking. But it sees the asker's types. So this type, @()@, is tagged with 'self'.
    anchor :: !RawType
  , self :: !(StablePtr Session)
  }

-- | How the call under way stands with the time that computed families' functions take.
data Pace
  = Unhurried
  | -- | Nothing can interrupt it, and it has called no function yet.
    Hurried
  | -- | It has, and may go on calling them until this time.
    Until !Double
  | Overdue
  deriving (Eq)

newSession :: IO Session
newSession = do
  raw <- tyeqContextNew
  unit <- tyeqTuple raw nullPtr 0
  firstEras >>= adopt raw unit defaultOptions

forkSession :: Session -> IO Session
forkSession Session {cx, anchor, options, eras} = do
  copy <- tyeqContextFork cx
  when (copy == nullPtr) (refuse Internal "a fault in tyeq itself has left this context unusable")
  readIORef eras >>= nextEras copy >>= adopt copy anchor options

adopt :: Ptr RawContext -> RawType -> Options -> Eras -> IO Session
adopt raw unit chosen first = do
  withSelf <-
    Session raw <$> tyeqQueryNew <*> tyeqCancellerNew raw <*> pure chosen <*> newIORef first <*> newIORef Nothing
      <*> newIORef Unhurried <*> pure unit
  pointer <- newStablePtr (withSelf (castPtrToStablePtr nullPtr))
  withSelf pointer <$ tyeqTypeSetTag raw unit (fromIntegral (ptrToWordPtr (castStablePtrToPtr pointer)))

freeSession :: Session -> IO ()
freeSession Session {cx, scratch, canceller, self} =
  tyeqContextFree cx >> tyeqQueryFree scratch >> tyeqCancellerFree canceller >> freeStablePtr self

-- | The session that has lent a context to a function, with that context in place of its own. It
-- serves only to send, receive and fail.
lentSession :: Ptr RawContext -> RawType -> IO Session
lentSession lent unit = do
  tag <- with 0 (\place -> tyeqTypeTag lent unit place >> peek place)
  asker <- deRefStablePtr (castPtrToStablePtr (wordPtrToPtr (fromIntegral tag)))
  pure asker {cx = lent}

-- | Throws the context's last error, or the exception that was the cause of it.
failure :: Session -> IO a
failure session@Session {cx, thrown} = do
  kind <- decode <$> tyeqError cx
  message <- lentText (tyeqErrorMessage cx)
  tags <- lentArray (tyeqErrorTags cx)
  cause <- readIORef thrown
  forgetFailure session
  when (kind == BadFunction) (mapM_ throwIO cause)
  throwIO (TyeqError kind message tags)

forgetFailure :: Session -> IO ()
forgetFailure Session {cx, thrown} = tyeqErrorClear cx >> writeIORef thrown Nothing

succeeds :: Session -> IO RawStatus -> IO ()
succeeds session call = call >>= \status -> unless (status == TYEQ_OK) (failure session)

handleOf :: (Eq a, Num a) => Session -> IO a -> IO a
handleOf session call = call >>= \made -> made <$ when (made == 0) (failure session)

-- | A number from the library, as a handle that a value may keep.
stamped :: Session -> Sort -> Word32 -> IO Handle
stamped session sort number = readIORef (eras session) >>= \now -> pure $! stamp now sort number

-- | The number of a handle, if it still means what it did. The name is for the error.
vouched :: Session -> Sort -> String -> Handle -> IO Word32
vouched session sort name handle = do
  now <- readIORef (eras session)
  if holds now sort handle then pure (handleNumber handle) else stale session name
{-# INLINE vouched #-}

stale :: Session -> String -> IO a
stale session name = do
  forgetFailure session
  refuse BadHandle ("`" ++ name ++ "` is from a region that has ended, or from another context")
