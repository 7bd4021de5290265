{-# LANGUAGE PatternSynonyms #-}
{-# LANGUAGE ViewPatterns #-}

-- | Types, as values to build and match on.
--
-- Haskell cannot see sharing, so each large type carries a number that no other has. Everything
-- that walks a type remembers what it did for each number, and so treats the type as a graph.
module Tyeq.Type
  ( Type (Con, Rigid, Flexible, BuiltIn, Number, Text, App, Call, Forall, Bound, List, (:->), Tuple)
  , BuiltIn (..), Symbol (..), Family (..), apps, builtInName, identity, memoised, rewrite
  ) where

import Data.Function (on)
import Data.IORef
import qualified Data.IntMap.Strict as IntMap
import qualified Data.Set as Set
import Numeric.Natural (Natural)
import System.IO.Unsafe (unsafePerformIO)

import Tyeq.Era (Handle)

-- | A constructor or a variable of one context. Its name is only for people.
data Symbol = Symbol {symbolHandle :: {-# UNPACK #-} !Handle, symbolName :: String}

-- | A type family of one context.
data Family = Family {familyHandle :: {-# UNPACK #-} !Handle, familyName :: String}

instance Eq Symbol where (==) = (==) `on` symbolHandle
instance Ord Symbol where compare = compare `on` symbolHandle
instance Show Symbol where show = symbolName
instance Eq Family where (==) = (==) `on` familyHandle
instance Ord Family where compare = compare `on` familyHandle
instance Show Family where show = familyName

-- | The constructors that need no declaration.
data BuiltIn
  = ListCon
  | ArrowCon
  | -- | Of this many parts, which is not 1.
    TupleCon !Int
  deriving (Eq, Ord, Show)

-- | A type. Comparing, showing and sending one all take time linear in its graph.
data Type
  = Con !Symbol
  | Rigid !Symbol
  | Flexible !Symbol
  | BuiltIn !BuiltIn
  | Number !Natural
  | Text String
  | -- | The first field of these four is the size as a tree or, if that is large, minus the identity.
    AppNode !Int !Type !Type
  | CallNode !Int !Family [Type]
  | -- | These two always count as large, so a small type is the same under any binders.
    ForallNode !Int !Type
  | BoundNode !Int !Int

-- 'Forall' and 'Bound' are left out, as a host that builds neither never meets one.
{-# COMPLETE Con, Rigid, Flexible, BuiltIn, Number, Text, App, Call #-}

-- | One type applied to another.
pattern App :: Type -> Type -> Type
pattern App f x <- AppNode _ f x
  where
    App f x = labelled (1 + size f + size x) (\label -> AppNode label f x)

-- | A family with exactly its arity of arguments.
pattern Call :: Family -> [Type] -> Type
pattern Call f xs <- CallNode _ f xs
  where
    Call f xs = labelled (1 + sum (map size xs)) (\label -> CallNode label f xs)

-- | @forall@, with its body. It takes 'Tyeq.Inference.open' to make that a type that a query can use.
-- Each call that is handed one makes a few types in the context, which its region gives back.
pattern Forall :: Type -> Type
pattern Forall t <- ForallNode _ t
  where
    Forall t = identified (`ForallNode` t)

-- | A variable that a 'Forall' binds, with the number of others that stand between the two.
pattern Bound :: Int -> Type
pattern Bound index <- BoundNode _ index
  where
    Bound index = identified (`BoundNode` index)

-- | @[t]@.
pattern List :: Type -> Type
pattern List t = App (BuiltIn ListCon) t

infixr 5 :->

-- | @s -> t@.
pattern (:->) :: Type -> Type -> Type
pattern s :-> t = App (App (BuiltIn ArrowCon) s) t

-- | A tuple. Building one of a single part gives that part.
pattern Tuple :: [Type] -> Type
pattern Tuple parts <- (tupleParts [] -> Just parts)
  where
    Tuple [part] = part
    Tuple parts = apps (BuiltIn (TupleCon (length parts))) parts

tupleParts :: [Type] -> Type -> Maybe [Type]
tupleParts parts (App f x) = tupleParts (x : parts) f
tupleParts parts (BuiltIn (TupleCon n)) | n == length parts = Just parts
tupleParts _ _ = Nothing

-- | A head applied to each argument in turn.
apps :: Type -> [Type] -> Type
apps = foldl App

-- | The largest type that is walked as a tree.
small :: Int
small = 64

labelOf :: Type -> Int
labelOf (AppNode label _ _) = label
labelOf (CallNode label _ _) = label
labelOf (ForallNode label _) = label
labelOf (BoundNode label _) = label
labelOf _ = 1

size :: Type -> Int
size t = if labelOf t < 0 then small else labelOf t

labelled :: Int -> (Int -> Type) -> Type
labelled total node = if total <= small then node total else identified node
{-# INLINE labelled #-}

-- Pure in effect: two nodes with one identity are the same node, and nothing else depends on it.
identified :: (Int -> Type) -> Type
identified node = unsafePerformIO (node <$> atomicModifyIORef' identities (\n -> (n - 1, n)))
{-# NOINLINE identified #-}

identities :: IORef Int
identities = unsafePerformIO (newIORef (-1))
{-# NOINLINE identities #-}

-- | A number that only this node has, if it is large.
identity :: Type -> Maybe Int
identity t = if labelOf t < 0 then Just (labelOf t) else Nothing
{-# INLINE identity #-}

-- | Runs an action once for each key.
memoised :: IORef (IntMap.IntMap a) -> Int -> IO a -> IO a
memoised table key action = readIORef table >>= maybe run pure . IntMap.lookup key
  where
    run = action >>= \result -> result <$ modifyIORef' table (IntMap.insert key result)

-- | Replaces the variables that have a value, and keeps sharing.
rewrite :: (Symbol -> Maybe Type) -> Type -> Type
rewrite value root = unsafePerformIO $ do
  table <- newIORef IntMap.empty
  let go t = maybe id (memoised table) (identity t) $ case t of
        Flexible symbol | Just new <- value symbol -> pure new
        Rigid symbol | Just new <- value symbol -> pure new
        Forall inner -> Forall <$> go inner
        App f x -> App <$> go f <*> go x
        Call f xs -> Call f <$> mapM go xs
        _ -> pure t
  go root

instance Eq Type where first == second = compare first second == EQ

-- | By structure. Symbols of one context are in the order of their making.
instance Ord Type where
  compare first second = go Set.empty [(first, second)]
    where
      -- A pair that has been seen was equal, or the walk would have ended there.
      go _ [] = EQ
      go seen ((s, t) : rest) = case (,) <$> identity s <*> identity t of
        Just pair@(a, b)
          | a == b || pair `Set.member` seen -> go seen rest
          | otherwise -> layer (Set.insert pair seen)
        Nothing -> layer seen
        where
          layer known = case (s, t) of
            (App f x, App g y) -> go known ((f, g) : (x, y) : rest)
            (Call f xs, Call g ys) -> compare (f, length xs) (g, length ys) <> go known (zip xs ys ++ rest)
            (Forall x, Forall y) -> go known ((x, y) : rest)
            _ -> compareAtoms s t <> go known rest

-- | Compares two types that have no parts, or are of different forms.
compareAtoms :: Type -> Type -> Ordering
compareAtoms (Con a) (Con b) = compare a b
compareAtoms (Rigid a) (Rigid b) = compare a b
compareAtoms (Flexible a) (Flexible b) = compare a b
compareAtoms (BuiltIn a) (BuiltIn b) = compare a b
compareAtoms (Number a) (Number b) = compare a b
compareAtoms (Text a) (Text b) = compare a b
compareAtoms (Bound a) (Bound b) = compare a b
compareAtoms s t = compare (form s) (form t)

form :: Type -> Int
form t = case t of
  Con _ -> 0
  Rigid _ -> 1
  Flexible _ -> 2
  BuiltIn _ -> 3
  Number _ -> 4
  Text _ -> 5
  AppNode {} -> 6
  CallNode {} -> 7
  ForallNode {} -> 8
  BoundNode {} -> 9

-- | In the notation of the text format, cut off after 2,000 characters. 'Tyeq.showType' never
-- cuts, and names repeated parts.
instance Show Type where
  showsPrec precedence root = case splitAt 2000 (showsUnder 0 precedence root "") of
    (shown, rest) -> showString shown . showString (if null rest then "" else "...")

-- | Shows a type that stands under so many binders.
showsUnder :: Int -> Int -> Type -> ShowS
showsUnder depth = go
  where
    go :: Int -> Type -> ShowS
    go p (App f x) = spine p f [x]
    go p (Call f [a, b]) | Just (own, left, right) <- lookup (familyName f) operators =
      showParen (p > own) (go left a . showString (" " ++ familyName f ++ " ") . go right b)
    go p (Call f xs) = showParen (p > 10 && not (null xs)) (shows f . each " " 11 xs)
    go p (Forall t) =
      showParen (p > 0) (showString ("forall t" ++ show (depth + 1) ++ ". ") . showsUnder (depth + 1) 0 t)
    go _ (Bound index) = showChar 't' . shows (depth - index)
    go _ (Con symbol) = shows symbol
    go _ (Rigid symbol) = shows symbol
    go _ (Flexible symbol) = showChar '?' . shows symbol
    go _ (Number n) = shows n
    go _ (Text text) = shows text
    go _ (BuiltIn builtIn) = showString (builtInName builtIn)

    spine :: Int -> Type -> [Type] -> ShowS
    spine p (App f x) xs = spine p f (x : xs)
    spine p (BuiltIn ListCon) (t : xs) = applied p (const (showChar '[' . go 0 t . showChar ']')) xs
    spine p (BuiltIn ArrowCon) (s : t : xs) = applied p (\q -> showParen (q > 5) (go 6 s . showString " -> " . go 5 t)) xs
    spine p (BuiltIn (TupleCon n)) xs | (t : ts, rest) <- splitAt n xs, length ts + 1 == n =
      applied p (const (showParen True (go 0 t . each ", " 0 ts))) rest
    spine p f xs = applied p (`go` f) xs

    applied :: Int -> (Int -> ShowS) -> [Type] -> ShowS
    applied p function [] = function p
    applied p function xs = showParen (p > 10) (function 10 . each " " 11 xs)

    each :: String -> Int -> [Type] -> ShowS
    each separator p = foldr (\t rest -> showString separator . go p t . rest) id

-- | The families that are shown infix, each with its precedence and that of its two operands.
operators :: [(String, (Int, Int, Int))]
operators = [("^", (9, 10, 9)), ("*", (8, 8, 9)), ("+", (7, 7, 8)), ("-", (7, 7, 8)), ("<=?", (6, 7, 7))]

-- | As the text format and the C ABI spell it.
builtInName :: BuiltIn -> String
builtInName ListCon = "[]"
builtInName ArrowCon = "(->)"
builtInName (TupleCon n) = "(" ++ replicate (n - 1) ',' ++ ")"
