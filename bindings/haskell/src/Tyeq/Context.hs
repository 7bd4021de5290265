{-# LANGUAGE NamedFieldPuns #-}

-- | The life of a context, and the turns that threads take with it.
module Tyeq.Context
  ( Context, newContext, withContext, closeContext, fork, setOptions, inSession, whileOpen, exclusively
  ) where

import Control.Concurrent
import Control.Exception
import Control.Monad (forM_)
import Data.IORef

import Tyeq.Collector
import Tyeq.Error
import Tyeq.Options
import Tyeq.Raw
import Tyeq.Session

-- | Types, the theory and scopes of givens. It is freed when it is closed or no longer reachable.
data Context = Context
  { -- | Taken for a call, or for the whole of a scope or region. As every use ends by putting it
    -- back, the context is dead once this is unreachable.
    turn :: !(MVar ())
  , -- | The thread that has taken the turn for a scope or region.
    holder :: !(IORef (Maybe ThreadId))
  , -- | Taken for a call, and for closing, which does not wait for a turn. Nothing once it is closed.
    lock :: !(MVar (Maybe Session))
  , account :: !Account
  }

-- | Runs an action in this thread's turn, with the first argument around it if the turn is new.
inTurn :: Context -> (ThreadId -> IO a -> IO a) -> IO a -> IO a
inTurn Context {turn, holder} around action = do
  me <- myThreadId
  held <- readIORef holder
  if held == Just me
    then action
    else mask $ \restore -> do
      takeMVar turn `catch` \BlockedIndefinitelyOnMVar ->
        refuse BadScope "another thread is in a scope or region of this context, and cannot leave it; use a fork"
      around me (restore action) `finally` putMVar turn ()
{-# INLINE inTurn #-}

-- | Runs an action, while the calls of all other threads wait.
exclusively :: Context -> IO a -> IO a
exclusively context@Context {holder} = inTurn context $ \me ->
  bracket_ (writeIORef holder (Just me)) (writeIORef holder Nothing)

locked :: Context -> IO a -> (Session -> IO a) -> IO a
locked context@Context {lock, account} ifClosed use =
  inTurn context (const id) . withMVar lock . maybe ifClosed $ \session -> use session `finally` weigh account session
{-# INLINE locked #-}

weigh :: Account -> Session -> IO ()
weigh account session = tyeqMemoryUsed (cx session) >>= charge account . fromIntegral

closed :: IO a
closed = refuse BadArgument "the context has been closed"

-- | The action must not return before the library is done with the session's pointers.
inSession :: Context -> (Session -> IO a) -> IO a
inSession context = locked context closed
{-# INLINE inSession #-}

-- | As 'inSession', but does nothing to a closed context.
whileOpen :: Context -> (Session -> IO ()) -> IO ()
whileOpen context = locked context (pure ())

manage :: IO Session -> IO Context
manage make = mask_ $ do
  session <- make
  context@Context {turn, lock, account} <-
    Context <$> newMVar () <*> newIORef Nothing <*> newMVar (Just session) <*> newAccount
  weigh account session
  context <$ watch account turn (close lock account)

close :: MVar (Maybe Session) -> Account -> IO ()
close lock account = modifyMVarMasked_ lock $ \held -> Nothing <$ (mapM_ freeSession held >> closeAccount account)

newContext :: IO Context
newContext = makeRoom >> manage newSession

-- | Frees the context, as soon as no call is under way. Any later use of it throws.
closeContext :: Context -> IO ()
closeContext Context {lock, account} = close lock account

withContext :: (Context -> IO a) -> IO a
withContext = bracket newContext closeContext

-- | An independent copy, in which every type made so far holds, and every given of the open scopes.
-- No declaration is checked again.
fork :: Context -> IO Context
fork context = makeRoom >> inSession context (manage . forkSession)

setOptions :: Context -> Options -> IO ()
setOptions context new = inTurn context (const id) . modifyMVarMasked_ (lock context) . maybe closed $ \session -> do
  mapM_ (evaluate . snd) (settings new) -- If one throws, none is set.
  forM_ (settings new) (succeeds session . uncurry (tyeqSetOption (cx session)))
  pure (Just session {options = new})
