/** A crash-safe `ByteStore` on plain files that Mercurial reads. */
export * as FsStore from "./FsStore.js"
