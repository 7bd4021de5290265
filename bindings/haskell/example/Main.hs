import qualified Data.Map as Map
import Tyeq

main :: IO ()
main = withContext $ \cx -> do
  setOptions cx defaultOptions {checkProofs = True}
  int <- constructor cx "Int"
  element <- family cx "Elem" 1
  e <- rigid cx "e"
  _ <- addInstance cx (Call element [List e] ~~ e)

  withRegion cx . withScope cx $ do
    [c, d] <- mapM (rigid cx) ["c", "d"]
    x <- flexible cx "x"
    _ <- assume cx (c ~~ List int)
    answer <- solve cx ([] |- [Call element [c] ~~ x, tagged 42 (d ~~ int)])
    sequence_ [putStrLn ("?" ++ show v ++ " := " ++ show t) | (v, t) <- Map.toList (bindings answer)]
    sequence_
      [ putStrLn ("at " ++ show tag ++ ": cannot prove " ++ show l ++ " ~ " ++ show r)
      | Equality l r tag <- map residualEquality (residuals answer)
      ]
