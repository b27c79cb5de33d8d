import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;

/**
 * Jena's query engine behind the two routes of Oxigraph that the tests use: PUT /store?graph=IRI
 * with N-Triples, and POST /query with a query. It calls Jena by reflection, because a compiler
 * older than Java 21 cannot read Jena's classes.
 */
public class Store {
  interface Route {
    byte[] answer(String parameters, String body) throws Exception;
  }

  public static void main(String[] arguments) throws Exception {
    Object dataset = call(jena("query.DatasetFactory"), "createTxnMem");
    System.setProperty("sun.net.httpserver.nodelay", "true");
    var address = new InetSocketAddress("127.0.0.1", Integer.parseInt(arguments[0]));
    var server = HttpServer.create(address, 0);
    server.createContext("/store", exchange -> serve(exchange, (parameters, triples) -> {
      Object syntax = jena("riot.Lang").getField("NTRIPLES").get(null);
      Object model = call(call(jena("riot.RDFParser"), "fromString", triples, syntax), "toModel");
      call(dataset, "replaceNamedModel", parameters.substring("graph=".length()), model);
      return new byte[0];
    }));
    server.createContext("/query", exchange -> serve(exchange, (parameters, query) -> {
      Object execution = call(jena("query.QueryExecutionFactory"), "create", query, dataset);
      var json = new ByteArrayOutputStream();
      call(jena("query.ResultSetFormatter"), "outputAsJSON", json, call(execution, "execSelect"));
      return json.toByteArray();
    }));
    server.start();
  }

  static void serve(HttpExchange exchange, Route route) throws IOException {
    int status = 200;
    byte[] answer;
    try {
      var body = new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
      answer = route.answer(exchange.getRequestURI().getQuery(), body);
      exchange.getResponseHeaders().set("Content-Type", "application/sparql-results+json");
    } catch (Exception error) {
      status = 500;
      Throwable cause = error instanceof InvocationTargetException ? error.getCause() : error;
      answer = cause.toString().getBytes(StandardCharsets.UTF_8);
    }
    exchange.sendResponseHeaders(status, answer.length == 0 ? -1 : answer.length);
    exchange.getResponseBody().write(answer);
    exchange.close();
  }

  static Class<?> jena(String name) throws Exception {
    return Class.forName("org.apache.jena." + name);
  }

  /** Calls the method of an object, or the static one of a class, that takes these arguments. */
  static Object call(Object target, String name, Object... arguments) throws Exception {
    Class<?> type = target instanceof Class ? (Class<?>) target : target.getClass();
    for (Method method : type.getMethods()) {
      Class<?>[] types = method.getParameterTypes();
      boolean fits = method.getName().equals(name) && types.length == arguments.length;
      for (int i = 0; fits && i < types.length; i++) fits = types[i].isInstance(arguments[i]);
      if (fits) return method.invoke(target, arguments);
    }
    throw new NoSuchMethodException(name);
  }
}
