/** All of the package that needs none of Node's modules. A bundler for browsers takes this in place of `index.ts`. */
export { type DiskOptions, placeOnDisk } from "./placeOnDisk.js"
export { type LfsOptions, lfsTexts } from "./lfsTexts.js"
export * as Repository from "./Repository.js"
export * from "./RepositoryError.js"
export type { Place } from "./Place.js"
export { Changeset } from "./Changeset.js"
export { FileText } from "./FileText.js"
export { Manifest, type ManifestEntry } from "./Manifest.js"
