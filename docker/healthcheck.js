// Exits 0 if the service in this container takes work. The images have no curl.
const port = process.env.PORT?.trim() || 8080;
const response = await fetch(`http://127.0.0.1:${port}/readyz`).catch(() => undefined);
console.log(response?.status ?? `Nothing answers on port ${port}.`);
process.exit(response?.ok ? 0 : 1);
