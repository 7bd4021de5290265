{-# LANGUAGE NamedFieldPuns #-}

-- | What each of GHC's variables, constructors and families is in tyeq, and the other way round.
module Tyeq.Plugin.Symbols
  ( Symbols, newSymbols, context, ofKind, variable, constructorOf, familyOf, opaque
  , atomMeaning, familyMeaning, constructorsMet, takeNewFamilies, openFamilies
  ) where

import Control.Monad (forM)
import Data.IORef
import Data.IntSet (IntSet)
import Data.Map.Strict (Map)
import qualified Data.Map.Strict as Map

import Tyeq
import qualified Tyeq.Plugin.Ghc as Ghc

data Symbols = Symbols
  { context :: Context
  , -- | The constructor that pairs an argument with its kind.
    ofKind :: Type
  , -- | Constructors and variables, each with whether it is flexible.
    atoms :: IORef (Map (Ghc.Key, Bool) Type)
  , opaques :: IORef (Ghc.TypeMap Type)
  , families :: IORef (Map Ghc.Key Family)
  , atomMeanings :: IORef (Map Type Ghc.Type)
  , familyMeanings :: IORef (Map Family Ghc.TyCon)
  , -- | The families that have yet to be given their equations.
    newFamilies :: IORef [(Ghc.TyCon, Family)]
  , -- | Each open family, with the instances that have been looked at.
    openFamilies :: IORef (Map Family (Ghc.TyCon, IntSet))
  }

newSymbols :: Context -> IO Symbols
newSymbols context = do
  symbols <- Symbols context <$> constructor context "Of" <*> newIORef Map.empty <*> newIORef Ghc.emptyTypeMap
    <*> newIORef Map.empty <*> newIORef Map.empty <*> newIORef Map.empty <*> newIORef [] <*> newIORef Map.empty
  outcomes <- mapM (constructorOf symbols . Ghc.outcomeTyCon) [minBound ..]
  setOutcomes context ((outcomes !!) . fromEnum)
  builtIns <- forM Ghc.builtIns $ \(con, which) -> (,) con <$> operation context which
  writeIORef (families symbols) (Map.fromList [(Ghc.keyOf con, f) | (con, f) <- builtIns])
  writeIORef (familyMeanings symbols) (Map.fromList [(f, con) | (con, f) <- builtIns])
  pure symbols

-- | Makes what a table lacks.
remembered :: Ord k => IORef (Map k a) -> k -> IO a -> IO a
remembered table key make = readIORef table >>= maybe add pure . Map.lookup key
  where
    add = make >>= \new -> new <$ modifyIORef' table (Map.insert key new)

meaning :: Symbols -> Ghc.Type -> IO Type -> IO Type
meaning Symbols {atomMeanings} original make = make >>= \new -> new <$ modifyIORef' atomMeanings (Map.insert new original)

-- | One of GHC's variables may be flexible in one query and rigid in the next.
variable :: Symbols -> Ghc.Type -> Ghc.Key -> String -> Bool -> IO Type
variable symbols original key name isFlexible = remembered (atoms symbols) (key, isFlexible) $
  meaning symbols original ((if isFlexible then flexible else rigid) (context symbols) name)

constructorOf :: Symbols -> Ghc.TyCon -> IO Type
constructorOf symbols con = remembered (atoms symbols) (Ghc.keyOf con, False) $
  meaning symbols (Ghc.tyConType con) (constructor (context symbols) (Ghc.nameOf con))

familyOf :: Symbols -> Ghc.TyCon -> Int -> IO Family
familyOf Symbols {context, families, familyMeanings, newFamilies} con arity = remembered families (Ghc.keyOf con) $ do
  new <- family context (Ghc.nameOf con) arity
  modifyIORef' familyMeanings (Map.insert new con)
  new <$ modifyIORef' newFamilies ((con, new) :)

-- | A rigid variable for a type that is not looked into. What holds of the variable holds of the type.
opaque :: Symbols -> Ghc.Type -> IO Type
opaque symbols@Symbols {context, opaques} original = readIORef opaques >>= maybe add pure . (`Ghc.lookupTypeMap` original)
  where
    add = do
      new <- meaning symbols original (rigid context "opaque")
      new <$ modifyIORef' opaques (\table -> Ghc.extendTypeMap table original new)

atomMeaning :: Symbols -> IO (Type -> Maybe Ghc.Type)
atomMeaning symbols = flip Map.lookup <$> readIORef (atomMeanings symbols)

familyMeaning :: Symbols -> IO (Family -> Maybe Ghc.TyCon)
familyMeaning symbols = flip Map.lookup <$> readIORef (familyMeanings symbols)

-- | Whether a constructor has been in any type so far.
constructorsMet :: Symbols -> IO (Ghc.Key -> Bool)
constructorsMet symbols = (\known key -> Map.member (key, False) known) <$> readIORef (atoms symbols)

takeNewFamilies :: Symbols -> IO [(Ghc.TyCon, Family)]
takeNewFamilies symbols = readIORef (newFamilies symbols) <* writeIORef (newFamilies symbols) []
