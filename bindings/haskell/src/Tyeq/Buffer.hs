-- | Strings and arrays, to and from the C ABI.
module Tyeq.Buffer (withText, lentText, lentArray, takeText) where

import Control.Exception (bracket)
import Foreign
import Foreign.C
import qualified GHC.Foreign as Encoded
import GHC.IO.Encoding.UTF8 (utf8)

import Tyeq.Error
import Tyeq.Raw

-- | Lends a string as UTF-8.
withText :: String -> (CString -> CSize -> IO a) -> IO a
withText text use
  | any isSurrogate text = refuse BadArgument (show (take 80 text) ++ " holds a surrogate, which is not a character")
  | otherwise = Encoded.withCStringLen utf8 text (\(bytes, len) -> use bytes (fromIntegral len))
  where
    isSurrogate :: Char -> Bool
    isSurrogate c = '\xD800' <= c && c <= '\xDFFF'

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
