// The AWS SDK's types need Node's, which TypeScript 6 and later load only if asked.
/// <reference types="node" preserve="true" />
export * as S3Store from "./S3Store.js"
