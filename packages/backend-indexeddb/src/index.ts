export * as IndexedDbStore from "./IndexedDbStore.js"
