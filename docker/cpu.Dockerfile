FROM node:24-bookworm-slim AS build
WORKDIR /source
COPY docker/install-tools.sh docker/
RUN docker/install-tools.sh
COPY . .
RUN docker/build.sh /opt/satbox

FROM node:24-bookworm-slim
COPY --from=build /opt/satbox /opt/satbox
ENV HOST=0.0.0.0
ENV NODE_ENV=production
ENV SATBOX_CASCADE_DIR=/opt/satbox/cascades
# glibc's heap fragments under libvips.
ENV MALLOC_ARENA_MAX=2
# The base image's user "node", as a number so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 8080
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["node", "/opt/satbox/healthcheck.js"]
ENTRYPOINT ["node", "/opt/satbox/dist/services/api/cli.js"]
