import { useEffect, useState } from "preact/hooks";

/** Takes a file that is dropped anywhere on the page. Gives whether one is being held over it. */
export function useDrop(onFile: (file: File) => void): boolean {
  const [isHeld, setHeld] = useState<boolean>(false);
  useEffect((): (() => void) => {
    const follow = (event: DragEvent): void => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      // Otherwise the browser would leave the page for the file.
      event.preventDefault();
      setHeld(event.type === "dragover");
      const [file] = event.dataTransfer.files;
      if (event.type === "drop" && file) onFile(file);
    };
    const listening: AbortController = new AbortController();
    for (const type of ["dragover", "dragleave", "drop"] as const) {
      addEventListener(type, follow, { signal: listening.signal });
    }
    return (): void => listening.abort();
  }, [onFile]);
  return isHeld;
}
