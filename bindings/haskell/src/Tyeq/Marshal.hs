-- | Types and strings, to and from the C ABI. Sharing survives in both directions.
module Tyeq.Marshal
  ( Sender, newSender, send, withHandles, Receiver, newReceiver, receive, receiveFamily
  , replyTo, withText, lentText, lentArray, takeText
  ) where

import Control.Exception (bracket)
import Control.Monad (join)
import Data.IORef
import qualified Data.IntMap.Strict as IntMap
import Data.Maybe (fromMaybe)
import Foreign
import Foreign.C
import qualified GHC.Foreign as Encoded
import GHC.IO.Encoding.Failure (CodingFailureMode (RoundtripFailure))
import GHC.IO.Encoding.UTF8 (mkUTF8, utf8)

import Tyeq.Raw
import Tyeq.Type

-- | Lends a string as UTF-8.
withText :: String -> (CString -> CSize -> IO a) -> IO a
withText text use =
  Encoded.withCStringLen (mkUTF8 RoundtripFailure) text (\(bytes, len) -> use bytes (fromIntegral len))

-- | Copies a string that the library lends; empty if it gives none.
lentText :: (Ptr CSize -> IO CString) -> IO String
lentText lend = with 0 $ \len -> do
  bytes <- lend len
  count <- peek len
  if bytes == nullPtr then pure "" else Encoded.peekCStringLen utf8 (bytes, fromIntegral count)

-- | Copies an array that the library lends; empty if it gives none.
lentArray :: Storable a => (Ptr CSize -> IO (Ptr a)) -> IO [a]
lentArray lend = with 0 $ \count -> do
  array <- lend count
  peek count >>= \n -> peekArray (fromIntegral n) array

-- | Copies and frees a text that the library makes; nothing if it fails.
takeText :: IO (Ptr RawText) -> IO (Maybe String)
takeText make = bracket make tyeqTextFree $ \text ->
  if text == nullPtr then pure Nothing else Just <$> lentText (tyeqTextBytes text)

-- | Sends types to a context, each large part once for each number of binders that it stands under.
data Sender = Sender
  { _target :: !(Ptr RawContext)
  , -- | The rigid variables that stand for those binders, the innermost first.
    binders :: [RawType]
  , _sent :: !(IORef (IntMap.IntMap RawType))
  , _deeper :: !(IORef (Maybe Sender))
  }

newSender :: Ptr RawContext -> IO Sender
newSender cx = senderUnder cx [] IntMap.empty

senderUnder :: Ptr RawContext -> [RawType] -> IntMap.IntMap RawType -> IO Sender
senderUnder cx variables known = Sender cx variables <$> newIORef known <*> newIORef Nothing

-- | The sender for what stands under one more binder.
descend :: Sender -> IO Sender
descend (Sender cx outer _ deeper) = readIORef deeper >>= maybe make pure
  where
    make = do
      variable <- withText "t" (tyeqRigid cx)
      inner <- senderUnder cx (variable : outer) IntMap.empty
      inner <$ writeIORef deeper (Just inner)

-- | A sender that knows the large types which have been received. It needs no new variable to send
-- back a @forall@, or a part of one.
replyTo :: Receiver -> IO Sender
replyTo (Receiver cx received) = do
  types <- IntMap.toList <$> readIORef received
  senderUnder cx [] (IntMap.fromList [(key, fromIntegral handle) | (handle, t) <- types, Just key <- [identity t]])

-- | The handle of a type; 0 if the context refuses it.
send :: Sender -> Type -> IO RawType
send sender@(Sender cx variables sent _) t = case identity t of
  Nothing -> layer
  Just key -> memoised sent key layer
  where
    layer = case t of
      Con symbol -> pure (symbolHandle symbol)
      Rigid symbol -> pure (symbolHandle symbol)
      Flexible symbol -> pure (symbolHandle symbol)
      List element -> send sender element >>= tyeqList cx
      from :-> to -> join (tyeqFunction cx <$> send sender from <*> send sender to)
      App (App (BuiltIn (TupleCon 2)) a) b -> withHandles sender [a, b] (tyeqTuple cx)
      App f x -> join (tyeqApply cx <$> send sender f <*> send sender x)
      Call f xs -> withHandles sender xs (tyeqCall cx (familyHandle f))
      Forall inside -> do
        inner <- descend sender
        opened <- send inner inside
        withArray (take 1 (binders inner)) (\variable -> tyeqForall cx variable 1 opened)
      Bound index -> pure (fromMaybe 0 (lookup index (zip [0 ..] variables)))
      BuiltIn builtIn -> withText (builtInName builtIn) (tyeqBuiltIn cx)
      Text text -> withText text (tyeqString cx)
      Number n
        | n <= fromIntegral (maxBound :: Word64) -> tyeqNumber cx (fromIntegral n)
        | otherwise -> withText (show n) (tyeqBigNumber cx)

-- | Sends some types, and lends their handles as an array.
withHandles :: Sender -> [Type] -> (Ptr RawType -> CSize -> IO a) -> IO a
withHandles sender types use = allocaArray (length types) $ \array ->
  let fill count [] = use array (fromIntegral count)
      fill count (t : rest) = send sender t >>= pokeElemOff array count >> fill (count + 1) rest
   in fill (0 :: Int) types
{-# INLINE withHandles #-}

-- | Reads types from a context, each handle once.
data Receiver = Receiver !(Ptr RawContext) !(IORef (IntMap.IntMap Type))

newReceiver :: Ptr RawContext -> IO Receiver
newReceiver cx = Receiver cx <$> newIORef IntMap.empty

receive :: Receiver -> RawType -> IO Type
receive receiver@(Receiver cx received) handle = memoised received (fromIntegral handle) $ do
  kind <- tyeqTypeKind cx handle
  t <- case kind of
    TYEQ_KIND_APPLY -> App <$> child 0 <*> child 1
    TYEQ_KIND_FAMILY -> do
      count <- tyeqTypeChildCount cx handle
      Call <$> (tyeqTypeFamily cx handle >>= receiveFamily receiver) <*> mapM (child . pred) [1 .. count]
    TYEQ_KIND_FORALL -> Forall <$> child 0
    TYEQ_KIND_BOUND -> with 0 $ \index -> Bound . fromIntegral <$> (tyeqTypeIndex cx handle index >> peek index)
    _ -> atom kind <$> lentText (tyeqTypeName cx handle)
  pure $! t
  where
    child index = tyeqTypeChild cx handle index >>= receive receiver
    atom TYEQ_KIND_RIGID name = Rigid (Symbol handle name)
    atom TYEQ_KIND_FLEXIBLE name = Flexible (Symbol handle name)
    atom TYEQ_KIND_NUMBER digits = Number (read digits)
    atom TYEQ_KIND_STRING text = Text text
    atom TYEQ_KIND_BUILT_IN "[]" = BuiltIn ListCon
    atom TYEQ_KIND_BUILT_IN "(->)" = BuiltIn ArrowCon
    atom TYEQ_KIND_BUILT_IN "()" = BuiltIn (TupleCon 0)
    atom TYEQ_KIND_BUILT_IN name = BuiltIn (TupleCon (length name - 1))
    atom _ name = Con (Symbol handle name)

receiveFamily :: Receiver -> RawFamily -> IO Family
receiveFamily (Receiver cx _) handle = Family handle <$> lentText (tyeqFamilyName cx handle)
