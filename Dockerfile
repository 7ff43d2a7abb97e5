# The image of a cluster's services. tests/deploy runs these steps outside a container, so RUN keeps to
# relative paths.

FROM node:22.23.2-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
# A cluster has a ClickHouse server, so it never loads chdb, which is 540 MB.
RUN npm pkg delete dependencies.chdb \
  && npm ci --include=dev --ignore-scripts --no-audit --no-fund
COPY tsconfig.json tsconfig.base.json ./
COPY tools tools
COPY libs libs
COPY services services
COPY examples examples
# COPY keeps the modes of the checkout, which may shut out the image's user.
RUN npm run build \
  && npm prune --omit=dev --ignore-scripts --no-audit --no-fund \
  && chmod -R a+rX package.json examples

FROM node:22.23.2-bookworm-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json ./
COPY --from=build /app/examples examples
COPY --from=build /app/dist dist
ENV NODE_ENV=production FLEET_TWIN_HOST=0.0.0.0 PORT=4680 FLEET_TWIN_PEER_PORT=4681
# The base image's user "node". Kubernetes can tell that a user is not root only from a number.
USER 1000:1000
EXPOSE 4680 4681
HEALTHCHECK --interval=10s --timeout=10s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/ready`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["node", "dist/fleet-twin.js"]
CMD ["--help"]
