# From the top of the repository:  docker build -f deploy/Dockerfile -t tetraflow .
# The base may be any Debian or Ubuntu image with Node 20 or later.
ARG BASE=node:22-bookworm-slim

FROM ${BASE} AS build
WORKDIR /opt/tetraflow
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY tsconfig.json ./
COPY scripts scripts
COPY src src
RUN npm run build && npm prune --omit=dev --ignore-scripts --no-audit --no-fund

FROM ${BASE}
RUN apt-get update \
  && apt-get install -y --no-install-recommends libmetis5 \
  && rm -rf /var/lib/apt/lists/* \
  && install -d -o 1000 -g 1000 /data
WORKDIR /opt/tetraflow
COPY --from=build /opt/tetraflow/node_modules node_modules
COPY --from=build /opt/tetraflow/dist dist
COPY package.json LICENSE ./
COPY bin bin
COPY examples examples
RUN chmod 755 bin/tetraflow.js && ln -s /opt/tetraflow/bin/tetraflow.js /usr/local/bin/tetraflow

# A number, so that Kubernetes can see that it is not root.
USER 1000:1000
WORKDIR /data
EXPOSE 7070
ENTRYPOINT ["tetraflow"]
CMD ["--help"]
