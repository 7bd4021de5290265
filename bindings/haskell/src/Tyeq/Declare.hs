{-# LANGUAGE NamedFieldPuns #-}

-- | All that is declared in a context: symbols, families, equations and givens.
module Tyeq.Declare
  ( constructor, rigid, flexible, symbol, family, injective, trustFamily, addInstance, closeFamily
  , assume, showType, onFamily, EquationId (..), GivenId (..)
  ) where

import Control.Monad (join)
import Foreign
import Foreign.C (CChar, CSize)

import Tyeq.Buffer
import Tyeq.Context
import Tyeq.Era
import Tyeq.Marshal
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Session
import Tyeq.Type

newtype EquationId = EquationId Handle deriving (Eq, Ord, Show)

newtype GivenId = GivenId RawGiven deriving (Eq, Ord, Show)

sendEquality :: Session -> (Ptr RawContext -> RawType -> RawType -> Tag -> IO Word32) -> Equality -> IO Word32
sendEquality session call (Equality left right tag) = do
  sender <- newSender session
  handleOf session (join (call (cx session) <$> send sender left <*> send sender right <*> pure tag))

-- | Assumes an equality until the innermost scope ends.
assume :: Context -> Equality -> IO GivenId
assume context given = inSession context $ \session -> GivenId <$> sendEquality session tyeqAssume given

-- | Adds an instance to an open family. The rigid variables in it are its own.
addInstance :: Context -> Equality -> IO EquationId
addInstance context equation = inSession context $ \session ->
  sendEquality session tyeqInstance equation >>= fmap EquationId . stamped session Equations

-- | Each declares a new symbol, which differs from every other whatever its name.
constructor, rigid, flexible :: Context -> String -> IO Type
constructor context name = Con <$> symbol context name tyeqConstructor
rigid context name = Rigid <$> symbol context name tyeqRigid
flexible context name = Flexible <$> symbol context name tyeqFlexible

type Declaration = Ptr RawContext -> Ptr CChar -> CSize -> IO Word32

symbol :: Context -> String -> Declaration -> IO Symbol
symbol context name call = (`Symbol` name) <$> declare context Types name call

-- | Declares a family of some arity, open and with no equations.
family :: Context -> String -> Int -> IO Family
family context name arity = (`Family` name) <$> declare context Families name call
  where
    call raw bytes len = tyeqFamilyDeclare raw bytes len (fromIntegral arity)

declare :: Context -> Sort -> String -> Declaration -> IO Handle
declare context sort name call = inSession context $ \session ->
  handleOf session (withText name (call (cx session))) >>= stamped session sort

-- | Makes a call about a family.
onFamily :: Context -> Family -> (Ptr RawContext -> RawFamily -> IO RawStatus) -> IO ()
onFamily context f call = inSession context $ \session -> sendFamily session f >>= succeeds session . call (cx session)

-- | States that a family's result determines the arguments at these positions, counted from 0.
-- This comes before its equations.
injective :: Context -> Family -> [Int] -> IO ()
injective context f positions = withArrayLen (map fromIntegral positions) $ \count array ->
  onFamily context f (\raw sent -> tyeqFamilySetInjective raw sent array (fromIntegral count))

-- | States that the host has checked a family itself. The equations that it gets from now on are
-- not checked for overlap or injectivity. If instances disagree, a query may prove a false equality.
trustFamily :: Context -> Family -> IO ()
trustFamily context f = onFamily context f tyeqFamilySetTrusted

-- | Closes a family that has no equations yet, with an ordered list of them.
closeFamily :: Context -> Family -> [Equality] -> IO [EquationId]
closeFamily context f equations = inSession context $ \session@Session {cx} -> do
  (sender, sent) <- (,) <$> newSender session <*> sendFamily session f
  withHandles sender [left | Equality left _ _ <- equations] $ \lefts count ->
    withHandles sender [right | Equality _ right _ <- equations] $ \rights _ ->
      withArray [tag | Equality _ _ tag <- equations] $ \tags ->
        succeeds session (tyeqFamilyClose cx sent lefts rights tags count)
  lentArray (tyeqFamilyEquations cx sent) >>= mapM (fmap EquationId . stamped session Equations)

-- | A type in the text format, with its large repeated parts named.
showType :: Context -> Type -> IO String
showType context t = inSession context $ \session -> do
  sent <- newSender session >>= (`send` t)
  takeText (tyeqShow (cx session) sent) >>= maybe (failure session) pure
