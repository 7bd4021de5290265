-- | GHC's types as tyeq's, and back.
--
-- tyeq has no kinds, and an equation may depend on one. So each application @f a@ is written as
-- @f (Of kind a)@, and hidden arguments are written out.
module Tyeq.Plugin.Translate (Place (..), translate, restore, parts, isFlexible, isCall) where

import Control.Monad (foldM, guard, join)
import Data.IntSet (IntSet)
import qualified Data.IntSet as IntSet

import Tyeq
import qualified Tyeq.Plugin.Ghc as Ghc
import Tyeq.Plugin.Symbols

-- | Where a type stands.
data Place
  = -- | No variable is flexible here.
    InGiven
  | -- | Those that GHC may bind are, but for these, which the givens hold.
    InWanted IntSet
  | InPattern
  | InResult

translate :: Symbols -> Place -> Ghc.Type -> IO Type
translate symbols place = go
  where
    go :: Ghc.Type -> IO Type
    go t = case (Ghc.view t, place) of
      (Ghc.Variable key name isMeta, InWanted fixed) -> variable symbols t key name (isMeta && key `IntSet.notMember` fixed)
      (Ghc.Variable key name _, _) -> variable symbols t key name False
      (Ghc.Constructor con arguments, _) -> constructorOf symbols con >>= applyTo arguments
      -- In a pattern only a kind can hold a family, and the rest of the pattern fixes that kind.
      (Ghc.Family {}, InPattern) -> rigid (context symbols) "kind"
      (Ghc.Family con own more, _) -> (Call <$> familyOf symbols con (length own) <*> mapM go own) >>= applyTo more
      (Ghc.Applied f x, _) -> go f >>= applyTo [x]
      (Ghc.NumberLiteral n, _) -> pure (Number n)
      (Ghc.TextLiteral text, _) -> pure (Text text)
      (Ghc.Opaque, InGiven) -> opaque symbols t
      (Ghc.Opaque, InWanted _) -> opaque symbols t
      -- No equation may hold a flexible variable, so tyeq will refuse this one.
      (Ghc.Opaque, _) -> flexible (context symbols) "opaque"

    applyTo :: [Ghc.Type] -> Type -> IO Type
    applyTo arguments function = foldM (\f x -> App f . apps (ofKind symbols) <$> mapM go [Ghc.kindOf x, x]) function arguments

-- | Nothing for a type that GHC has no name for, that would need a cast, or that is too large to write out.
restore :: Symbols -> IO (Type -> Maybe Ghc.Type)
restore symbols = do
  (atom, con) <- (,) <$> atomMeaning symbols <*> familyMeaning symbols
  let go (App f (App (App marker _) x)) | marker == ofKind symbols = join (Ghc.applied <$> go f <*> go x)
      go (Call f xs) = join (Ghc.applyTyCon <$> con f <*> mapM go xs)
      go (Number n) = Just (Ghc.numberType n)
      go (Text text) = Just (Ghc.textType text)
      go t = guard (t /= ofKind symbols) >> atom t
  pure (\t -> guard (null (drop largest (parts t))) >> go t)
  where
    largest = 100000

-- | A type and all that is inside it, as a tree.
parts :: Type -> [Type]
parts root = go root []
  where
    go t rest = t : case t of
      App f x -> go f (go x rest)
      Call _ xs -> foldr go rest xs
      _ -> rest

isFlexible :: Type -> Bool
isFlexible (Flexible _) = True
isFlexible _ = False

isCall :: Type -> Bool
isCall (Call _ _) = True
isCall _ = False
