export * from "./DocumentError.js"
export * as Documents from "./Documents.js"
