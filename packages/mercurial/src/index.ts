export * from "./browser.js"
export * as Folder from "./Folder.js"
