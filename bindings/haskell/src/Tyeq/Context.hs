{-# LANGUAGE NamedFieldPuns #-}

-- | Contexts, their options and errors, and all that is declared in them.
module Tyeq.Context
  ( Context, newContext, withContext, closeContext, fork, withScope, withRegion, assume
  , Options (..), defaultOptions, setOptions, TyeqError (..), ErrorKind (..)
  , constructor, rigid, flexible, showType, family, injective, trustFamily, addInstance, closeFamily
  , EquationId (..), GivenId (..), Session (..), inSession, inContext, failure, succeeds, handleOf
  , declare, decode, keepThrown
  ) where

import Control.Concurrent.MVar
import Control.Exception
import Control.Monad (join, unless, when, (>=>))
import Data.IORef
import qualified Data.Map.Strict as Map
import Foreign hiding (new)
import Foreign.C (CChar, CSize)
import System.IO.Unsafe (unsafePerformIO)

import Tyeq.Marshal
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Type

-- | Types, the theory and scopes of givens. It is freed when it is closed or no longer reachable.
newtype Context = Context (MVar (Maybe Resources))

data Resources = Resources
  { contextOwner :: !(ForeignPtr RawContext)
  , queryOwner :: !(ForeignPtr RawQuery)
  , cancellerOwner :: !(ForeignPtr RawCanceller)
  , settings :: !Options
  }

-- | What a call has while it holds the context's lock.
data Session = Session
  { cx :: !(Ptr RawContext)
  , -- | Kept from call to call for its memory.
    scratch :: !(Ptr RawQuery)
  , canceller :: !(Ptr RawCanceller)
  , options :: !Options
  }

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
  , -- | The Top steps of one query; 0 lifts the budget.
    maxSteps :: Word64
  , -- | The bytes of the context; 0 lifts the budget.
    maxMemory :: Word64
  , -- | A wanted that contradicts the rest, or runs out of steps, is set aside, and the rest are answered.
    recover :: Bool
  , -- | A flexible variable may be bound to a type that holds a @forall@.
    impredicative :: Bool
  }
  deriving (Eq, Show)

defaultOptions :: Options
defaultOptions = Options False False False False 8 10000000 (4 * 1024 * 1024 * 1024) False False

data ErrorKind
  = BadArgument | BadHandle | BadArity | BadEquation | BadScope | OverLimit | BadProof | BadSyntax | Internal
  | BadFunction
  deriving (Eq, Show, Enum, Bounded)

-- | A refused call. The context is as it was before it.
data TyeqError = TyeqError
  { errorKind :: ErrorKind
  , errorMessage :: String
  , -- | Of the equations or equalities at fault, the refused one first.
    errorTags :: [Tag]
  }
  deriving (Eq, Show)

instance Exception TyeqError where displayException = errorMessage

newtype EquationId = EquationId RawEquation deriving (Eq, Ord, Show)

newtype GivenId = GivenId RawGiven deriving (Eq, Ord, Show)

-- | The constructor for a code that counts from 1. A code from a later library gives the last.
decode :: (Enum a, Bounded a) => Word32 -> a
decode code = last (take (max 1 (fromIntegral code)) [minBound ..])

-- | What computed families' functions have thrown, while the C frames return.
--
-- Forks share a function, and each call of it runs on a new Haskell thread, so it does not know who
-- is asking. But it sees the asker's types. So each context tags its @()@ with its own address, and
-- that is the key here.
thrown :: IORef (Map.Map Tag SomeException)
thrown = unsafePerformIO (newIORef Map.empty)
{-# NOINLINE thrown #-}

keyOf :: Ptr RawContext -> Tag
keyOf = fromIntegral . ptrToWordPtr

unit :: Ptr RawContext -> IO RawType
unit context = tyeqTuple context nullPtr 0

-- | Keeps an exception for the context that has lent this one.
keepThrown :: Ptr RawContext -> SomeException -> IO ()
keepThrown lent exception = do
  key <- with 0 $ \tag -> unit lent >>= \t -> tyeqTypeTag lent t tag >> peek tag
  atomicModifyIORef' thrown (\kept -> (Map.insert key exception kept, ()))

takeThrown :: Ptr RawContext -> IO (Maybe SomeException)
takeThrown context =
  atomicModifyIORef' thrown (\kept -> (Map.delete (keyOf context) kept, Map.lookup (keyOf context) kept))

-- | Throws the context's last error, or the exception that was the cause of it.
failure :: Ptr RawContext -> IO a
failure context = do
  status <- tyeqError context
  let kind = if status > TYEQ_ERROR_FUNCTION then Internal else decode status
  message <- lentText (tyeqErrorMessage context)
  tags <- lentArray (tyeqErrorTags context)
  _ <- tyeqErrorClear context
  when (kind == BadFunction) (takeThrown context >>= mapM_ throwIO)
  throwIO (TyeqError kind message tags)

succeeds :: Ptr RawContext -> IO RawStatus -> IO ()
succeeds context call = call >>= \status -> unless (status == TYEQ_OK) (failure context)

handleOf :: (Eq a, Num a) => Ptr RawContext -> IO a -> IO a
handleOf context call = call >>= \made -> made <$ when (made == 0) (failure context)

closed :: IO a
closed = throwIO (TyeqError BadArgument "the context has been closed" [])

-- The action must not return before the library is done with the pointers.
sessionOf :: Resources -> (Session -> IO a) -> IO a
sessionOf (Resources context query stopper settings) use =
  withForeignPtr context $ \cx -> withForeignPtr query $ \scratch ->
    withForeignPtr stopper $ \canceller -> use (Session cx scratch canceller settings)
{-# INLINE sessionOf #-}

inSession :: Context -> (Session -> IO a) -> IO a
inSession (Context lock) use = withMVar lock (maybe closed (`sessionOf` use))
{-# INLINE inSession #-}

inContext :: Context -> (Ptr RawContext -> IO a) -> IO a
inContext context use = inSession context (use . cx)

adopt :: Options -> IO (Ptr RawContext) -> IO Context
adopt settings make = mask_ $ do
  contextOwner <- make >>= newForeignPtr contextFinaliser
  _ <- withForeignPtr contextOwner $ \raw -> unit raw >>= \t -> tyeqTypeSetTag raw t (keyOf raw)
  queryOwner <- tyeqQueryNew >>= newForeignPtr queryFinaliser
  cancellerOwner <- withForeignPtr contextOwner tyeqCancellerNew >>= newForeignPtr cancellerFinaliser
  Context <$> newMVar (Just Resources {contextOwner, queryOwner, cancellerOwner, settings})

newContext :: IO Context
newContext = adopt defaultOptions tyeqContextNew

-- | Frees the context now. Any later use of it throws.
closeContext :: Context -> IO ()
closeContext (Context lock) = modifyMVar_ lock $ \held ->
  Nothing <$ mapM_ (finalizeForeignPtr . contextOwner) held

withContext :: (Context -> IO a) -> IO a
withContext = bracket newContext closeContext

-- | An independent copy, in which every type made so far holds. No declaration is checked again.
fork :: Context -> IO Context
fork context = inSession context $ \Session {cx, options} -> adopt options (tyeqContextFork cx)

setOptions :: Context -> Options -> IO ()
setOptions (Context lock) new = modifyMVarMasked_ lock . maybe closed $ \resources ->
  sessionOf resources $ \Session {cx} -> do
    mapM_
      (succeeds cx . uncurry (tyeqSetOption cx))
      [ (TYEQ_OPTION_INFER, fromBool (infer new))
      , (TYEQ_OPTION_EVIDENCE, fromBool (evidence new || checkProofs new))
      , (TYEQ_OPTION_COMPACT, fromBool (compactProofs new))
      , (TYEQ_OPTION_UNFOLD, fromIntegral (unfold new))
      , (TYEQ_OPTION_MAX_STEPS, maxSteps new)
      , (TYEQ_OPTION_MAX_MEMORY, maxMemory new)
      , (TYEQ_OPTION_RECOVER, fromBool (recover new))
      , (TYEQ_OPTION_IMPREDICATIVE, fromBool (impredicative new))
      ]
    pure (Just resources {settings = new})

-- Undoing must not be interrupted while it waits for the lock.
bracketed :: Context -> (Ptr RawContext -> IO a) -> (Ptr RawContext -> a -> IO RawStatus) -> IO b -> IO b
bracketed context open close = bracket (inContext context open) undo . const
  where
    undo opened = uninterruptibleMask_ (inContext context (\raw -> succeeds raw (close raw opened)))

-- | Runs an action in a scope of its own. What it 'assume's or keeps is forgotten afterwards.
withScope :: Context -> IO a -> IO a
withScope context = bracketed context tyeqPush (const . tyeqPop)

-- | Runs an action, and then releases every symbol, equation, given and kept binding that it made.
-- A type that holds such a symbol must not be used afterwards.
withRegion :: Context -> IO a -> IO a
withRegion context = bracketed context mark tyeqRelease
  where
    -- If a function throws while the givens are processed, the next query meets that again.
    mark raw = handleOf raw (tyeqMark raw) <* takeThrown raw

sendEquality :: (Ptr RawContext -> RawType -> RawType -> Tag -> IO Word32) -> Context -> Equality -> IO Word32
sendEquality call context (Equality left right tag) = inContext context $ \raw -> do
  sender <- newSender raw
  handleOf raw (join (call raw <$> send sender left <*> send sender right <*> pure tag))

-- | Assumes an equality until the innermost scope ends.
assume :: Context -> Equality -> IO GivenId
assume context = fmap GivenId . sendEquality tyeqAssume context

-- | Adds an instance to an open family. The rigid variables in it are its own.
addInstance :: Context -> Equality -> IO EquationId
addInstance context = fmap EquationId . sendEquality tyeqInstance context

-- | Each declares a new symbol, which differs from every other whatever its name.
constructor, rigid, flexible :: Context -> String -> IO Type
constructor context name = Con . (`Symbol` name) <$> declare context name tyeqConstructor
rigid context name = Rigid . (`Symbol` name) <$> declare context name tyeqRigid
flexible context name = Flexible . (`Symbol` name) <$> declare context name tyeqFlexible

-- | Declares a family of some arity, open and with no equations.
family :: Context -> String -> Int -> IO Family
family context name arity = (`Family` name) <$> declare context name call
  where
    call raw bytes len = tyeqFamilyDeclare raw bytes len (fromIntegral arity)

declare :: Context -> String -> (Ptr RawContext -> Ptr CChar -> CSize -> IO Word32) -> IO Word32
declare context name call = inContext context $ \raw -> handleOf raw (withText name (call raw))

-- | States that a family's result determines the arguments at these positions, counted from 0.
-- This comes before its equations.
injective :: Context -> Family -> [Int] -> IO ()
injective context f positions = inContext context $ \raw ->
  withArrayLen (map fromIntegral positions) $ \count array ->
    succeeds raw (tyeqFamilySetInjective raw (familyHandle f) array (fromIntegral count))

-- | States that the host has checked a family itself. The equations that it gets from now on are
-- not checked for overlap or injectivity. If instances disagree, a query may prove a false equality.
trustFamily :: Context -> Family -> IO ()
trustFamily context f = inContext context $ \raw -> succeeds raw (tyeqFamilySetTrusted raw (familyHandle f))

-- | Closes a family that has no equations yet, with an ordered list of them.
closeFamily :: Context -> Family -> [Equality] -> IO [EquationId]
closeFamily context f equations = inContext context $ \raw -> do
  sender <- newSender raw
  withHandles sender [left | Equality left _ _ <- equations] $ \lefts count ->
    withHandles sender [right | Equality _ right _ <- equations] $ \rights _ ->
      withArray [tag | Equality _ _ tag <- equations] $ \tags ->
        succeeds raw (tyeqFamilyClose raw (familyHandle f) lefts rights tags count)
  alloca (tyeqFamilyEquations raw (familyHandle f) >=> fmap (map EquationId) . peekArray (length equations))

-- | A type in the text format, with its large repeated parts named.
showType :: Context -> Type -> IO String
showType context t = inContext context $ \raw -> do
  sent <- newSender raw >>= (`send` t)
  takeText (tyeqShow raw sent) >>= maybe (failure raw) pure
