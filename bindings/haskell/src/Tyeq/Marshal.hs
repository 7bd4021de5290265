-- | Types, to and from the C ABI. Sharing survives in both directions.
module Tyeq.Marshal
  ( Sender, newSender, send, sendSymbol, sendFamily, withHandles
  , Receiver, newReceiver, receive, receiveFamily, replyTo
  ) where

import Control.Monad (join)
import Data.IORef
import qualified Data.IntMap.Strict as IntMap
import Data.Maybe (fromMaybe)
import Foreign
import Foreign.C

import Tyeq.Buffer
import Tyeq.Era
import Tyeq.Error
import Tyeq.Raw
import Tyeq.Session (Session, stamped, vouched)
import qualified Tyeq.Session as Session
import Tyeq.Type

-- | Sends types to a context, each large part once for each number of binders that it stands under.
data Sender = Sender
  { _target :: !Session
  , -- | The rigid variables that stand for those binders, the innermost first.
    binders :: [RawType]
  , _sent :: !(IORef (IntMap.IntMap RawType))
  , _deeper :: !(IORef (Maybe Sender))
  }

newSender :: Session -> IO Sender
newSender session = senderUnder session [] IntMap.empty

senderUnder :: Session -> [RawType] -> IntMap.IntMap RawType -> IO Sender
senderUnder session variables known = Sender session variables <$> newIORef known <*> newIORef Nothing

-- | The sender for what stands under one more binder.
descend :: Sender -> IO Sender
descend (Sender session outer _ deeper) = readIORef deeper >>= maybe make pure
  where
    make = do
      variable <- withText "t" (tyeqRigid (Session.cx session))
      inner <- senderUnder session (variable : outer) IntMap.empty
      inner <$ writeIORef deeper (Just inner)

-- | A sender that knows the large types which have been received. It needs no new variable to send
-- back a @forall@, or a part of one.
replyTo :: Receiver -> IO Sender
replyTo (Receiver session received) = do
  types <- IntMap.toList <$> readIORef received
  senderUnder session [] (IntMap.fromList [(key, fromIntegral handle) | (handle, t) <- types, Just key <- [identity t]])

-- | The handle of a type; 0 if the library refuses it. It throws if a symbol is not the context's.
send :: Sender -> Type -> IO RawType
send sender@(Sender session variables sent _) t = case identity t of
  Nothing -> layer
  Just key -> memoised sent key layer
  where
    cx = Session.cx session
    layer = case t of
      Con symbol -> sendSymbol session symbol
      Rigid symbol -> sendSymbol session symbol
      Flexible symbol -> sendSymbol session symbol
      List element -> send sender element >>= tyeqList cx
      from :-> to -> join (tyeqFunction cx <$> send sender from <*> send sender to)
      App (App (BuiltIn (TupleCon 2)) a) b -> withHandles sender [a, b] (tyeqTuple cx)
      App f x -> join (tyeqApply cx <$> send sender f <*> send sender x)
      Call f xs -> sendFamily session f >>= withHandles sender xs . tyeqCall cx
      Forall inside -> do
        inner <- descend sender
        opened <- send inner inside
        withArray (take 1 (binders inner)) (\variable -> tyeqForall cx variable 1 opened)
      Bound index -> pure (fromMaybe 0 (lookup index (zip [0 ..] variables)))
      BuiltIn (TupleCon n) | n < 0 || n == 1 -> refuse BadArgument (show (TupleCon n) ++ " is not a tuple's constructor")
      BuiltIn builtIn -> withText (builtInName builtIn) (tyeqBuiltIn cx)
      Text text -> withText text (tyeqString cx)
      Number n
        | n <= fromIntegral (maxBound :: Word64) -> tyeqNumber cx (fromIntegral n)
        | otherwise -> withText (show n) (tyeqBigNumber cx)

sendSymbol :: Session -> Symbol -> IO RawType
sendSymbol session (Symbol handle name) = vouched session Types name handle

sendFamily :: Session -> Family -> IO RawFamily
sendFamily session (Family handle name) = vouched session Families name handle

-- | Sends some types, and lends their handles as an array.
withHandles :: Sender -> [Type] -> (Ptr RawType -> CSize -> IO a) -> IO a
withHandles sender types use = allocaArray (length types) $ \array ->
  let fill count [] = use array (fromIntegral count)
      fill count (t : rest) = send sender t >>= pokeElemOff array count >> fill (count + 1) rest
   in fill (0 :: Int) types
{-# INLINE withHandles #-}

-- | Reads types from a context, each handle once.
data Receiver = Receiver !Session !(IORef (IntMap.IntMap Type))

newReceiver :: Session -> IO Receiver
newReceiver session = Receiver session <$> newIORef IntMap.empty

receive :: Receiver -> RawType -> IO Type
receive receiver@(Receiver session received) handle = memoised received (fromIntegral handle) $ do
  kind <- tyeqTypeKind cx handle
  t <- case kind of
    TYEQ_KIND_APPLY -> App <$> child 0 <*> child 1
    TYEQ_KIND_FAMILY -> do
      count <- tyeqTypeChildCount cx handle
      Call <$> (tyeqTypeFamily cx handle >>= receiveFamily receiver) <*> mapM (child . pred) [1 .. count]
    TYEQ_KIND_FORALL -> Forall <$> child 0
    TYEQ_KIND_BOUND -> with 0 $ \index -> Bound . fromIntegral <$> (tyeqTypeIndex cx handle index >> peek index)
    TYEQ_KIND_CONSTRUCTOR -> Con <$> symbol
    TYEQ_KIND_RIGID -> Rigid <$> symbol
    TYEQ_KIND_FLEXIBLE -> Flexible <$> symbol
    TYEQ_KIND_NUMBER -> Number . read <$> name
    TYEQ_KIND_STRING -> Text <$> name
    TYEQ_KIND_BUILT_IN -> name >>= fmap BuiltIn . builtIn
    0 -> Session.failure session
    _ -> unknown
  pure $! t
  where
    cx = Session.cx session
    child index = tyeqTypeChild cx handle index >>= receive receiver
    name = lentText (tyeqTypeName cx handle)
    symbol = Symbol <$> stamped session Types handle <*> name

    builtIn :: String -> IO BuiltIn
    builtIn "[]" = pure ListCon
    builtIn "(->)" = pure ArrowCon
    builtIn "()" = pure (TupleCon 0)
    builtIn other = let tuple = TupleCon (length other - 1) in if other == builtInName tuple then pure tuple else unknown

    unknown :: IO a
    unknown = refuse UnknownError "the library gave a form of type that this package does not know"

receiveFamily :: Receiver -> RawFamily -> IO Family
receiveFamily (Receiver session _) handle =
  Family <$> stamped session Families handle <*> lentText (tyeqFamilyName (Session.cx session) handle)
