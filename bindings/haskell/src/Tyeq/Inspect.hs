-- | The finer parts of an answer, and tags on symbols. As with "Tyeq.Inference", a host may have some
-- of these names itself, so "Tyeq" does not export them.
module Tyeq.Inspect
  ( -- * What is left to solve
    promoted, residualQuery
    -- * Traces
  , tracing, firings, Rule (..)
    -- * Tags on symbols
  , symbolTag, setSymbolTag, familyTag, setFamilyTag
    -- * Codes from a later library
    -- | The compiler does not warn of a match that leaves these out.
  , ErrorKind (UnknownError), Verdict (UnknownVerdict), Limit (UnknownLimit), Reason (UnknownReason)
  , Input (UnknownInput), Step (UnknownStep)
  ) where

import Foreign

import Tyeq.Answer
import Tyeq.Context
import Tyeq.Declare
import Tyeq.Error
import Tyeq.Marshal
import Tyeq.Options
import Tyeq.Query
import Tyeq.Raw
import Tyeq.Session
import Tyeq.Type

-- | Makes a call about a declared constructor or a variable.
onSymbol :: Context -> Type -> (Ptr RawContext -> RawType -> IO RawStatus) -> IO ()
onSymbol context t call = case t of
  Con named -> run named
  Rigid named -> run named
  Flexible named -> run named
  _ -> refuse BadHandle "only a declared constructor or a variable has a tag"
  where
    run :: Symbol -> IO ()
    run named = inSession context $ \session -> sendSymbol session named >>= succeeds session . call (cx session)

-- | The tag of a declared constructor or a variable, which is 0 until it is set.
symbolTag :: Context -> Type -> IO Tag
symbolTag context t = alloca $ \tag -> onSymbol context t (\raw sent -> tyeqTypeTag raw sent tag) >> peek tag

setSymbolTag :: Context -> Type -> Tag -> IO ()
setSymbolTag context t tag = onSymbol context t (\raw sent -> tyeqTypeSetTag raw sent tag)

-- | A family's tag, which is 0 until it is set.
familyTag :: Context -> Family -> IO Tag
familyTag context f = alloca $ \tag -> onFamily context f (\raw sent -> tyeqFamilyTag raw sent tag) >> peek tag

setFamilyTag :: Context -> Family -> Tag -> IO ()
setFamilyTag context f tag = onFamily context f (\raw sent -> tyeqFamilySetTag raw sent tag)
