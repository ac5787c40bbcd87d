/** Tells the benchmark where this process listens, and from then on what it has used. */
export function announce(port) {
  process.on('message', ({ collect }) => {
    if (collect) globalThis.gc();
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    process.send({
      ...process.memoryUsage(),
      peak: maxRSS * 1024,
      cpuMs: (userCPUTime + systemCPUTime) / 1000,
    });
  });
  process.on('disconnect', () => process.exit());
  process.send(port);
}
