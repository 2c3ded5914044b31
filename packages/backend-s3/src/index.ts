export * as S3Store from "./S3Store.js"
