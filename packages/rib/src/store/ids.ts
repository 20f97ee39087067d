// Ids are small integers into typed arrays. The brands keep one table's from being used in another.

/** A prefix in the `PrefixTable`. */
export type PrefixId = number & { readonly prefixId: true };

/** One source's route to one prefix, in `Paths`. */
export type PathId = number & { readonly pathId: true };

/** An attribute set in `AttributeSets`. */
export type SetId = number & { readonly setId: true };

/** The id that no record has, in any table. */
export const NONE = 0 as PrefixId & PathId & SetId;
