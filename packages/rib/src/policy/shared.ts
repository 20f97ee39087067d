/** Gives all who ask with one key the same object, for as long as any of them holds it. */
export class Shared<T extends object> {
  private readonly byKey: Map<string, WeakRef<T>> = new Map();
  private readonly dropped: FinalizationRegistry<string> = new FinalizationRegistry(
    (key: string): void => {
      if (!this.byKey.get(key)?.deref()) this.byKey.delete(key);
    },
  );

  get(key: string, make: () => T): T {
    const known: T | undefined = this.byKey.get(key)?.deref();
    if (known) return known;
    const made: T = make();
    this.byKey.set(key, new WeakRef(made));
    this.dropped.register(made, key);
    return made;
  }
}
