import { Service } from "#effect"

/**
 * Provided to a store's `open` when a listing has shown neither this key nor a companion of it. The store may then give
 * a snapshot of that moment without looking. As a service, it passes through any wrapper.
 */
export class MissingKey extends Service("revlog/MissingKey")<MissingKey, { readonly key: string }>() {}
