export const setup = async () => void (await import("../../scripts/build.js"))
