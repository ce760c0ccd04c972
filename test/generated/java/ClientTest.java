// Drives a running service through the client that openapi-generator makes of the plain description.
import static org.junit.jupiter.api.Assertions.*;

import java.util.Arrays;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.*;
import org.openapitools.client.*;
import org.openapitools.client.api.*;
import org.openapitools.client.model.*;

@Timeout(60)
class ClientTest {
  final ApiClient client = new ApiClient().setBasePath(System.getenv("HOTCONE_URL"));
  final SessionsApi sessions = new SessionsApi(client);
  final Perturbation dearer =
      new Perturbation().parameters(Map.of("total", List.of(8888899.01), "fee", List.of(3.0, 2.0)));
  Session session;

  /** Two payments at their least add up to the total, but not once they are rounded to float32. */
  static Problem payments() {
    var total = new IntoVector().index(List.of(0)).from(List.of(0)).data(List.of(-1.0));
    var fee = new IntoVector().index(List.of(0, 1)).from(List.of(0, 1)).data(List.of(1.0, 1.0));
    return new Problem()
        .c(List.of(0.0, 0.0))
        .A(new Matrix().shape(List.of(1, 2)).format(Matrix.FormatEnum.DENSE).data(List.of(1.0, 1.0)))
        .b(List.of(0.0))
        .addConesItem(new Cone().type(Cone.TypeEnum.ZERO).dim(1L))
        .lower(List.of(8888888.51, 0.5))
        .upper(Arrays.asList(null, 100.0))
        .putParametersItem("total", new Parameter().value(List.of(8888889.01)).into(new Into().b(total)))
        .putParametersItem(
            "fee", new Parameter().shape(List.of(2)).value(List.of(1.0, 2.0)).into(new Into().c(fee)))
        .putVariablesItem("pay", new Variable().shape(List.of(2)).index(List.of(0, 1)))
        .putConstraintsItem("balance", new Constraint().index(List.of(0)));
  }

  static void assertNear(Object actual, double... expected) {
    assertArrayEquals(expected, ((List<?>) actual).stream().mapToDouble(Double.class::cast).toArray(), 1e-6);
  }

  Failure refusalOf(StepRequest step) throws Exception {
    var refusal = assertThrows(ApiException.class, () -> sessions.solveSession(session.getId(), step));
    return Failure.fromJson(refusal.getResponseBody());
  }

  @BeforeEach
  void open() throws Exception {
    client.setBearerToken(System.getenv("HOTCONE_KEY"));
    session = sessions.createSession(new SessionRequest().problem(payments()), null);
  }

  @Test
  void balanceIsFeasible() {
    assertEquals("optimal", session.getResult().getStatus());
    assertNear(session.getResult().getX(), 8888888.51, 0.5);
  }

  @Test
  void stepByName() throws Exception {
    var result = sessions.solveSession(
        session.getId(), new StepRequest().perturbation(dearer).expectStep(session.getStep()));
    assertNear(result.getVariables().get("pay"), 8888888.51, 10.5);
    assertEquals(2, (Double) result.getDuals().get("balance"), 1e-9);
  }

  @Test
  void errors() throws Exception {
    var misspelt = new Perturbation().putParametersItem("totl", List.of(1.0));
    var failure = refusalOf(new StepRequest().perturbation(misspelt));
    assertEquals("invalid_input", failure.getCode());
    assertTrue(failure.getDetail().contains("totl"), failure.getDetail());

    failure = refusalOf(new StepRequest().perturbation(dearer).expectStep(5L));
    assertEquals("step_mismatch", failure.getCode());
    assertEquals(0, failure.getStep());
  }

  @Test
  void repliesWithInfinity() throws Exception {
    var id = session.getId();
    sessions.solveSession(id, new StepRequest().perturbation(dearer));
    assertEquals(List.of("Infinity", 100.0), sessions.getSessionProblem(id).getUpper());

    var cost = sessions.getSessionRanging(id).getColumns().get("pay[0]").getCost();
    assertEquals(List.of(2.0, "Infinity"), List.of(cost.getLower(), cost.getUpper()));

    var direction = new SensitivityRequestDirection().putParametersItem("fee", List.of(1.0, 0.0));
    var sensitivity = sessions.getSessionSensitivity(id, new SensitivityRequest().direction(direction));
    assertEquals(8888888.51, sensitivity.getdObjective(), 1e-6);
    assertEquals("Infinity", sensitivity.getRange().getUpper());
  }

  @Test
  void familyBatchAndJob() throws Exception {
    var families = new FamiliesApi(client);
    var family = families.createFamily(new FamilyRequest().problem(payments()), null).getId();
    var overdrawn = new VectorChange().add(new VectorEntries().index(List.of(0)).data(List.of(1000.0)));
    var changes = List.of(dearer, new Perturbation().b(overdrawn));
    var batch = families.solveFamilyBatch(family, new WhatIfsRequest().perturbations(changes));
    assertEquals("infeasible", batch.getResults().get(1).getStatus());

    var jobs = new JobsApi(client);
    var job = jobs.createJob(new JobRequest().family(family).perturbations(changes), null);
    while (!job.getState().equals("done")) {
      Thread.sleep(20);
      job = jobs.getJob(job.getId());
    }
    assertNear(job.getResults().get(0).getX(), 8888888.51, 10.5);
  }

  @Test
  void listAndDelete() throws Exception {
    var id = session.getId();
    assertTrue(sessions.listSessions(1000, null).getItems().stream().anyMatch(item -> item.getId().equals(id)));
    sessions.deleteSession(id);
    assertEquals("not_found", refusalOf(new StepRequest().perturbation(dearer)).getCode());
  }

  @Test
  void listsThatWereNotSetAreNotSent() throws Exception {
    var problem = payments();
    var withoutBounds = new Problem().c(problem.getC()).A(problem.getA()).b(problem.getB()).cones(problem.getCones());
    var request = new SolveRequest().problem(withoutBounds).options(new Options().tolerance(1e-9));
    var solver = new SolveApi(client);
    var result = solver.solve(request);
    assertNear(result.getX(), 0, 0);

    request.warmStart(new WarmStart().x(result.getX()).y(result.getY()).z(result.getZ()));
    assertNull(solver.solve(request.options(new Options().fields(List.of()))).getX());
  }

  @Test
  void replyOfALaterRelease() throws Exception {
    var job = Job.fromJson("{'id': 'a', 'state': 'paused', 'progress': {'done': 0, 'total': 1, 'left': 1}}");
    assertEquals("paused", job.getState());
  }
}
