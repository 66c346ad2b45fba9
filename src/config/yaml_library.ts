// The one import of the YAML library, so that another can take its place.
export {
  type Alias,
  Document,
  isAlias,
  isMap,
  isScalar,
  isSeq,
  Lexer,
  LineCounter,
  type Node,
  type Pair,
  parseAllDocuments,
  type ScalarTag,
  stringify,
  visit,
  type YAMLMap,
} from "yaml";
