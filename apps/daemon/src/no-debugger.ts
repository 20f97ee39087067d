// Imported first by each of our programs. On SIGUSR1 Node opens its debugger on a TCP port, through
// which any local user could run code as us. A listener for the signal takes that away.

process.on("SIGUSR1", (): void => {});

const asked: boolean = /--inspect(?!-port)/.test(`${process.execArgv} ${process.env.NODE_OPTIONS}`);

// The signal may have come while Node was still starting.
if (process.features.inspector && !asked) {
  setTimeout(async (): Promise<void> => {
    const { url, close } = await import("node:inspector");
    if (url() !== undefined) close();
  }).unref();
}

export {};
