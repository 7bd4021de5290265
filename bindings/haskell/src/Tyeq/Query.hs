-- | What a host asks.
module Tyeq.Query
  ( Tag, Equality (..), (~~), tagged, Query (..), (|-), Wanted (..), Implication (..), implication
  ) where

import Data.Word (Word64)

import Tyeq.Type

-- | The host's own 64 bits, which answers and errors hand back.
type Tag = Word64

-- | Two types and a tag: a given, a wanted or an equation.
data Equality = Equality !Type !Type !Tag deriving (Eq, Show)

infix 4 ~~

-- | An equality with the tag 0.
(~~) :: Type -> Type -> Equality
left ~~ right = Equality left right 0

-- | Sets the tag.
tagged :: Tag -> Equality -> Equality
tagged tag (Equality left right _) = Equality left right tag

-- | Wanted equalities count from 0, and implications from 1, in the order they are written.
data Query = Query {givens :: [Equality], wanteds :: [Wanted]} deriving (Eq, Show)

infix 3 |-

-- | A query with no implications.
(|-) :: [Equality] -> [Equality] -> Query
assumed |- asked = Query assumed (map Want asked)

data Wanted = Want !Equality | Under !Implication deriving (Eq, Show)

-- | A query inside a query, with variables that nothing outside it may use.
data Implication = Implication
  {rigidBinders :: [Type], flexibleBinders :: [Type], body :: Query, implicationTag :: Tag}
  deriving (Eq, Show)

-- | @{ forall rigids. exists flexibles. query }@, with the tag 0.
implication :: [Type] -> [Type] -> Query -> Wanted
implication rigids flexibles query = Under (Implication rigids flexibles query 0)
